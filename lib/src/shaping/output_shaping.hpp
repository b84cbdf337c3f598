#pragma once

#include "shaping/reshaper.hpp"
#include "shaping/table_converter.hpp"

namespace ladle {

/// Decides what becomes of the chosen records on their way to each output, and owns the writers
/// that this takes.
///
///   selector → reshaper → shuffle → converter, or the format's own writer → target
///
/// A reshaper comes before the shuffle because it needs to know where each record came from.
class OutputShaping {
 public:
  /// There are several `sources` only in a mix. They and the targets must outlive this object.
  /// With `first_gets_raw_records`, the first target gets the records of a format such as Parquet
  /// as its reader made them. Throws UsageError if the records cannot be written as the options
  /// ask.
  OutputShaping(std::vector<const Population*> sources, const std::vector<RecordWriter*>& targets,
                bool first_gets_raw_records, const std::optional<ColumnType>& known_types = {});

  /// For each target, the writer that takes its shaped records.
  const std::vector<RecordWriter*>& writers() const { return writers_; }
  /// The format that the sources are read in, as far as they are alike.
  const RecordFormat& read_format() const { return *lead_->header().layout().format; }
  RecordForm form(size_t output) const { return forms_[output]; }

  /// Empty unless the output's form is `values`.
  const std::optional<Conversion>& conversion(size_t output) const { return conversions_[output]; }

  void write_headers();
  void finish();

  /// Whether the records of `source` can go to that name only by a conversion.
  static bool converts(const Population& source, const std::filesystem::path& name);

 private:
  RecordForm own_form() const;
  bool are_sources_alike() const;
  Conversion plan_conversion(const std::optional<Layout>& named) const;
  void extend_header();

  std::vector<const Population*> sources_;
  /// The first source that is not empty, which stands for all that are alike.
  const Population* lead_;
  std::vector<RecordForm> forms_;
  std::vector<std::optional<Conversion>> conversions_;
  std::optional<CommonHeader> extended_header_;
  /// For the outputs whose form is `one_line`.
  std::optional<CommonHeader> lines_header_;
  SharedTypes types_;
  std::vector<std::unique_ptr<RecordWriter>> owned_;
  std::vector<RecordWriter*> writers_;
};

}  // namespace ladle
