@rule A sleeper wakes when its time is up, so sleepers wake in order of their deadlines.
@budget 15

# Threads that are due together may wake in any order, so only the products are compared.
@only product=[0-9]+$
@forbid (?i)out of order
@match .*product=10
@match .*product=20
@match .*product=20
@match .*product=30
@match .*product=30
@match .*product=40
@match .*product=40
@match .*product=40
@match .*product=50
@match .*product=50
@match .*product=60
@match .*product=60
@match .*product=60
@match .*product=70
@match .*product=80
@match .*product=80
@match .*product=90
@match .*product=100
@match .*product=100
@match .*product=120
@match .*product=120
@match .*product=120
@match .*product=140
@match .*product=150
@match .*product=150
@match .*product=160
@match .*product=180
@match .*product=200
@match .*product=200
@match .*product=210
@match .*product=240
@match .*product=250
@match .*product=280
@match .*product=300
@match .*product=350
