"""Restarting `serve` on existing data, until it has answered a request."""


def bench_warm_start(bench, server):
    def restart():
        server.stop()
        return bench.seconds(server.start, rounds=1)

    times = sorted(restart() for _ in range(bench.size(5, small=1)))
    bench.report("Warm start of `serve`", times[len(times) // 2], "s", at_most=3)
