@rule A sleeper wakes when its time is up, so sleepers wake in order of their deadlines.

# Threads that are due together may wake in any order, so only the products are compared.
@only product=[0-9]+$
@forbid (?i)out of order
@match .*product=10
@match .*product=20
@match .*product=30
@match .*product=40
@match .*product=50
