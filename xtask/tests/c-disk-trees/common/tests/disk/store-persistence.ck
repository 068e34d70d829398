use strict;
use warnings;
use tests::tests;

sub text_of {
    my ($name) = @_;
    open my $file, '<', $name or return q{};
    local $/ = undef;
    my $text = <$file>;
    close $file or die "$name: $!\n";
    return $text;
}

verdict ("FAIL\nThe first boot failed.") if text_of ('tests/disk/store.result') ne "PASS\n";
if (text_of ('tests/disk/store.tar') ne text_of ('tests/disk/note')) {
    print "The file note differs.\n";
    verdict ("FAIL\nThe contents are wrong.");
}
pass;
