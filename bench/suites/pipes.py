"""The 2 GB line file through a pipe."""

from harness import Bench, Command, shell, warm
from suites.lines import big_file


def run(bench: Bench) -> None:
    path = big_file(bench)
    warm(path)

    def piped(command: Command) -> Command:
        return shell('cat "$1" | "${@:2}"', path, *command)

    ours, shuf = bench.race(piped(bench.ladle("-n", 1000)), piped(["shuf", "-n", 1000]), rounds=3)
    bench.faster("1,000 lines", ours, "shuf -n", shuf, 2.5)
    share, count = bench.race(piped(bench.ladle("-n", "1%")), piped(bench.ladle("-n", 1000)))
    bench.within("exactly 1%", share, "-n 1000", count, 1.3)
    large = bench.ladle("-n", "5M", "--memory", "32M", "--temp-dir", bench.folder)
    bench.peak("5 million lines, --memory 32M", bench.report(piped(large)), 64)
