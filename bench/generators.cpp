// Time per position for each generator, from tiny to large and from sparse to dense. What
// `--generator auto` picks follows from this.

#include <benchmark/benchmark.h>

#include "ladle/ladle.hpp"

namespace {

void generate(benchmark::State& state, ladle::Generator generator) {
  const auto count = static_cast<std::uint64_t>(state.range(0));
  const std::uint64_t population = count * static_cast<std::uint64_t>(state.range(1));
  ladle::PositionOptions options;
  options.count = count;
  options.generator = generator;
  options.memory = std::uint64_t{1} << 30;
  std::uint64_t seed = 0;
  double seconds = 0;
  while (state.KeepRunning()) {
    options.seed = ++seed;
    const auto ignore = [](std::span<const std::uint64_t> batch) {
      benchmark::DoNotOptimize(batch.back());
    };
    seconds += ladle::positions(population, options, ignore).seconds.positions;
  }
  state.counters["ns_each"] = seconds * 1e9 / static_cast<double>(seed * count);
}

void sweep(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"m", "n/m"})
      ->ArgsProduct({{100, 10'000, 1'000'000, 10'000'000}, {2, 5, 20, 100'000}})
      ->MinTime(0.2)
      ->UseRealTime();
}

BENCHMARK_CAPTURE(generate, hash, ladle::Generator::hash)->Apply(sweep);
BENCHMARK_CAPTURE(generate, sort, ladle::Generator::sort)->Apply(sweep);
BENCHMARK_CAPTURE(generate, bucket, ladle::Generator::bucket)->Apply(sweep);

}  // namespace

BENCHMARK_MAIN();
