#include "jobs/templates.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "formats/genome/sam.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

[[noreturn]] void refuse_to_part(const Population& population, std::string_view obstacle) {
  throw InputError(
      population.name() +
      ": these alignments are paired, but this call cannot keep mates together as -k QNAME does (" +
      std::string(obstacle) + "); to choose single alignments, give --allow parted-mates");
}

template <class Options>
Options keyed_by_name(Options options, const Population& population) {
  if (options.key) refuse_to_part(population, "it has another key");
  if (options.save_index) refuse_to_part(population, "--save-index reads no keys");
  options.key = "QNAME";
  return options;
}

void note_templates(const Population& population) {
  population.context().note(
      "these alignments are paired, so whole templates are chosen, as with -k QNAME");
}

bool must_choose_templates(const Population& population, const KeptTogether& kept_together) {
  return population.header().has_pairs() && separates_mates(population, kept_together);
}

}  // namespace

bool separates_mates(const Population& population, const KeptTogether& kept_together) {
  return !kept_together.keeps_all && !is_template_key(kept_together.key) &&
         !allows(population.options(), Check::parted_mates);
}

void refuse_late_pairs(const Population& population, const KeptTogether& kept_together) {
  const auto has_pairs = [](const auto& reader) { return reader->facts().has_pairs; };
  if (!separates_mates(population, kept_together) ||
      std::ranges::none_of(population.readers(), has_pairs))
    return;
  throw InputError(population.name() +
                   ": paired alignments follow the single ones, and this call would part mates; "
                   "choose templates with -k QNAME, or give --allow parted-mates");
}

std::optional<SampleOptions> with_templates_as_keys(const SampleOptions& options,
                                                    const Population& population) {
  if (!must_choose_templates(population, Selector::create(options)->traits().kept_together))
    return std::nullopt;
  SampleOptions keyed = keyed_by_name(options, population);
  // Drawing keys with replacement would change the order of the output, which is settled by now.
  if (options.replace) refuse_to_part(population, "with -r, give that option yourself");
  try {
    Selector::create(keyed)->check_options(1);
  } catch (const UsageError& error) {
    refuse_to_part(population, error.what());
  }
  note_templates(population);
  return keyed;
}

std::optional<SplitOptions> with_templates_as_keys(const SplitOptions& options,
                                                   const Population& population) {
  if (options.paired || !must_choose_templates(population, {.key = options.key.names()}))
    return std::nullopt;
  SplitOptions keyed = keyed_by_name(options, population);
  note_templates(population);
  return keyed;
}

}  // namespace ladle
