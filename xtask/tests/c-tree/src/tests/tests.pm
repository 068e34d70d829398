package tests::tests;    # The least that a Pintos checker needs. Arguments: the test, the result file.

use strict;
use warnings;
use Exporter 'import';

our @EXPORT = qw(output verdict check_expected pass);

sub output {
    open my $file, '<', "$ARGV[0].output" or die "$ARGV[0].output: $!\n";
    local $/ = undef;
    return scalar <$file>;
}

sub verdict {
    my ($text) = @_;
    open my $file, '>', $ARGV[1] or die "$ARGV[1]: $!\n";
    print {$file} "$text\n";
    close $file or die "$ARGV[1]: $!\n";
    my ($word, $reasons) = split /\n/, $text, 2;
    print $word eq 'PASS' ? 'pass' : 'FAIL', " $ARGV[0]\n", $reasons ? "$reasons\n" : '';
    exit 0;
}

sub check_expected {
    my ($accepted) = @_;
    my ($body) = output () =~ /^Executing .*?\n(.*)^Execution of/ms;
    verdict ("FAIL\nNot an accepted text.") if !grep { $_ eq ($body // '') } @{$accepted};
    return;
}

sub pass {
    return verdict ('PASS');
}

1;
