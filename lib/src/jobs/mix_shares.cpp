#include "jobs/mix_shares.hpp"

#include <fmt/core.h>

#include "base/checks.hpp"
#include "base/text.hpp"

namespace ladle {
namespace {

/// Percentages are added up as parts of this.
constexpr uint64_t kWhole = 1'000'000'000'000'000;

Count passes_of(const Source& source) {
  const std::string share = lower_case(source.share);
  try {
    if (share.ends_with('x')) return Count::parse(share.substr(0, share.size() - 1) + "e2%");
  } catch (const UsageError&) {
    // The message below says more.
  }
  throw UsageError(fmt::format(
      "without -n or --budget, a share is a number of passes such as 2.5x, and {} is none",
      quote(source.share)));
}

void check_sizes(const std::vector<Source>& sources, const MixOptions& options) {
  const auto with_sizes = std::ranges::count_if(
      sources, [](const Source& source) { return source.size_by.has_value(); });
  if (with_sizes == 0) return;
  if (!options.budget) throw UsageError("--size-by goes with --budget");
  if (with_sizes < std::ssize(sources)) {
    throw UsageError(
        "some sources have --size-by, and the others would be measured in bytes; give it for each, "
        "or once before the first --source");
  }
}

}  // namespace

std::vector<Count> amounts_of_sources(const std::vector<Source>& sources,
                                      const MixOptions& options) {
  if (sources.empty())
    throw UsageError("a mix needs sources, such as --source 70%:web/ --source 30%:code/");
  refuse_both(options.count.has_value(), "-n", options.budget.has_value(), "--budget",
              "each says how much to take");
  check_sizes(sources, options);
  const std::optional<uint64_t> total = options.count ? options.count : options.budget;
  std::vector<Count> amounts;
  __uint128_t parts = 0;
  uint64_t given = 0;
  for (const Source& source : sources) {
    if (!total) {
      amounts.push_back(passes_of(source));
      continue;
    }
    if (!source.share.ends_with('%')) {
      throw UsageError(
          fmt::format("with -n or --budget, a share is a percentage such as 60%, and {} is none",
                      quote(source.share)));
    }
    parts += Count::parse(source.share).of(kWhole);
    const auto so_far = static_cast<uint64_t>(
        (*total * std::min<__uint128_t>(parts, kWhole) + kWhole / 2) / kWhole);
    amounts.emplace_back(so_far - std::exchange(given, so_far));
  }
  if (total && parts != kWhole) {
    throw UsageError(fmt::format("the shares of the sources add up to {:.12g}%; make that 100%",
                                 static_cast<double>(parts) * 100 / kWhole));
  }
  return amounts;
}

}  // namespace ladle
