// The Population of one process of a cluster.

#include "readers/population.hpp"

namespace ladle {

void Population::admit_lead(const Lead& lead) {
  role_ = Role::pieces;
  inputs_ = lead.inputs;
  if (inputs_ > 1) disclaim_order();
  header_.partition_keys = [keys = lead.partition_keys] { return keys; };
  for (const Piece& file : lead.files) {
    if (file.version.size == 0) continue;
    PieceReader reader(file, {}, setting_);
    reader.open(context_);
    if (options().union_by_name) columns_.add_columns_of(reader.layout());
  }
  for (const std::filesystem::path& file : lead.folder_examples) columns_.add_folder_keys_of(file);
}

void Population::add_pieces(const std::vector<Piece>& pieces,
                            const std::filesystem::path& rank_file, bool trusts_indexes) {
  for (const Piece& piece : pieces) {
    auto reader = std::make_unique<PieceReader>(piece, rank_file, setting_, trusts_indexes);
    pieces_.push_back(reader.get());
    readers_.push_back(std::make_unique<LazyReader>(std::move(reader), setting_));
  }
  reset_first_positions();
  open_filter();
}

void Population::stand_in(std::unique_ptr<RecordReader> reader, bool has_numeric_groups) {
  role_ = Role::stand_in;
  has_numeric_groups_ = has_numeric_groups;
  readers_.push_back(std::make_unique<LazyReader>(std::move(reader), setting_));
  reset_first_positions();
  prepare({ReadPlan()});
}

void Population::add_findings(const ScanFindings& more) {
  findings_.records += more.records;
  findings_.matched += more.matched;
  findings_.skipped += more.skipped;
  findings_.unfiltered += more.unfiltered;
  if (findings_.first_skipped.empty()) findings_.first_skipped = more.first_skipped;
  GroupSpellings::merge(more.groups, findings_.groups);
  filter_.add_findings(more.conditions);
  counted_ = findings_.records;
  has_all_matches_ = is_filtered();
}

void Population::adopt_matches(
    const std::function<void(const std::function<void(uint64_t)>&)>& list) {
  size_t entered = 0;
  uint64_t end = 0;  // Of the inputs that were entered.
  const auto enter_inputs_up_to = [&](uint64_t input_position) {
    for (; entered < readers_.size() && end <= input_position; ++entered) {
      note_first_position(entered, end);
      end += readers_[entered]->facts().records.value();
    }
  };
  list([&](uint64_t input_position) {
    enter_inputs_up_to(input_position);
    matches_.add(input_position);
  });
  enter_inputs_up_to(UINT64_MAX);
  add_findings({.records = end, .matched = matches_.size()});
}

}  // namespace ladle
