#include "shaping/reshaper.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/json_array/json_array.hpp"
#include "output/format_writer.hpp"

namespace ladle {
namespace {

class Reshaper final : public RecordSink {
 public:
  Reshaper(const Population& population, RecordForm form, const DesignWeights* weights,
           RecordSink& next)
      : population_(population), form_(form), weights_(weights), next_(next), own_(*this) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    if (!last || open_.size() > 0) {
      if (open_.size() + fragment.size() > population_.options().max_record_bytes) {
        throw InputError(population_.layout_at(position).origin->name +
                         ": a record is too long to be converted; check its quotes, or raise "
                         "--max-record-bytes");
      }
      fragment = open_.append(fragment);
    }
    if (!last) return;
    next_.write(position, own_.shape({position, fragment}), true);
    open_.clear();
  }

  void flush() override { next_.flush(); }

  std::unique_ptr<SinkBatch> make_batch() override {
    // The matches of a filter cannot be read on other threads while they grow.
    if (own_.needs_rows && population_.is_filtered()) return nullptr;
    std::unique_ptr<SinkBatch> next = next_.make_batch();
    return next ? std::make_unique<Batch>(*this, std::move(next)) : nullptr;
  }

 private:
  /// What one thread needs to shape records.
  struct Tools {
    explicit Tools(const Reshaper& reshaper)
        : population(reshaper.population_),
          weights(reshaper.weights_),
          shaper(population, reshaper.form_),
          matches(population.matches()),
          needs_rows(std::ranges::count(shaper.added_columns(), AddedColumn::row) > 0),
          groups(weights != nullptr
                     ? population.columns().open(ColumnNames{weights->group_columns()}).value
                     : nullptr) {}

    std::string_view shape(const Record& record) {
      const Layout& layout = population.layout_at(record.position);
      uint64_t row = 0;
      if (needs_rows) {
        row = population
                  .locate(population.is_filtered() ? matches.input_position_of(record.position)
                                                   : record.position)
                  .second;
      }
      const ValueHash group =
          groups ? ValueHash::of(groups->plain_value(record.bytes, layout)) : ValueHash();
      return shaper.shape(record.bytes, layout, row, weights != nullptr ? weights->of(group) : 1);
    }

    const Population& population;
    const DesignWeights* weights;
    RecordShaper shaper;
    Matches::Reader matches;
    bool needs_rows;
    std::unique_ptr<Column> groups;
  };

  class Batch final : public SinkBatch {
   public:
    Batch(const Reshaper& reshaper, std::unique_ptr<SinkBatch> next)
        : tools_(reshaper), next_(std::move(next)) {}

    void begin(size_t count) override { next_->begin(count); }

    void take(std::span<const Record> records) override {
      // The next batch may look at these bytes until it ends.
      RowBlock& block = blocks_.emplace_back();
      for (const Record& record : records) block.add(tools_.shape(record));
      shaped_.assign(records.begin(), records.end());
      for (size_t i = 0; i < shaped_.size(); ++i) shaped_[i].bytes = block.row(i);
      next_->take(shaped_);
    }

    void end() override {
      next_->end();
      blocks_.clear();
    }

   private:
    Tools tools_;
    std::unique_ptr<SinkBatch> next_;
    std::vector<RowBlock> blocks_;
    std::vector<Record> shaped_;
  };

  const Population& population_;
  RecordForm form_;
  const DesignWeights* weights_;
  RecordSink& next_;
  Tools own_;
  GrowingBytes open_;
};

}  // namespace

RecordShaper::RecordShaper(const Population& population, RecordForm form)
    : population_(population),
      form_(form),
      added_(parse_added_columns(population.options().add_columns)),
      splitter_(population) {}

std::string_view RecordShaper::shape(std::string_view record, const Layout& layout, uint64_t row,
                                     double weight) {
  if (form_ == RecordForm::unchanged) return record;
  shaped_.clear();
  try {
    if (form_ == RecordForm::values) {
      std::vector<NamedValue>& values = splitter_.split(record, layout);
      add_columns(values, layout, row, weight);
      for (const NamedValue& value : values) value.append_to(shaped_);
    } else if (form_ == RecordForm::one_line) {
      append_as_one_line(record, shaped_);
      shaped_ += '\n';
    } else if (const auto& schema = population_.header().layout().schema) {
      schema->fill_added_columns(shaped_.assign(record), row, weight);
    } else if (layout.format->takes_delimiter) {
      extend_table_row(record, layout, row, weight);
    } else {
      extend_json(record, layout, row, weight);
    }
  } catch (const BadRecord& error) {
    throw InputError(layout.origin->name + ": " + error.what());
  }
  return shaped_;
}

void RecordShaper::add_columns(std::vector<NamedValue>& values, const Layout& layout, uint64_t row,
                               double weight) {
  for (const AddedColumn column : added_) {
    NamedValue value{name_of(column), NamedValue::Kind::json};
    if (splitter_.has_stored(value.name) && is_json(*population_.header().layout().format) &&
        (form_ == RecordForm::extended || !splitter_.names())) {
      throw BadRecord(fmt::format("a record has the field {} already; rename it with --columns",
                                  quote(value.name)));
    }
    switch (column) {
      case AddedColumn::file:
        value = {value.name, NamedValue::Kind::text, layout.origin->name};
        break;
      case AddedColumn::source:
        value = {value.name, NamedValue::Kind::text, population_.header().intent().source.value()};
        break;
      case AddedColumn::row:
        value.text = row_ = std::to_string(row);
        break;
      case AddedColumn::weight:
        weight_ = fmt::format("{}", weight);
        // With a fraction, the column has the same type in every sample.
        if (weight_.find_first_of(".e") == std::string::npos) weight_ += ".0";
        if (splitter_.has_decimal_commas()) {
          std::ranges::replace(weight_, '.', ',');
          value.kind = NamedValue::Kind::comma_cell;
        }
        value.text = weight_;
        break;
    }
    values.push_back(value);
  }
}

void RecordShaper::extend_table_row(std::string_view record, const Layout& layout, uint64_t row,
                                    double weight) {
  const std::string_view line = layout.text_of(record);
  shaped_ = line;
  std::ptrdiff_t missing = splitter_.missing_fields(record, layout);
  for (; missing < 0; ++missing) shaped_.resize(shaped_.rfind(layout.delimiter));
  shaped_.append(static_cast<size_t>(missing), layout.delimiter);
  std::vector<NamedValue>& values = splitter_.folder_values(record, layout);
  add_columns(values, layout, row, weight);
  for (const NamedValue& value : values)
    text_.append_field(value, layout.delimiter, shaped_ += layout.delimiter);
  shaped_ += record.substr(line.size());
}

void RecordShaper::extend_json(std::string_view record, const Layout& layout, uint64_t row,
                               double weight) {
  // A line of plain text in a log has no place for the keys of its folders.
  if (added_.empty() && !LenientJson::is_object(record)) {
    shaped_ = record;
    return;
  }
  std::vector<NamedValue>& values = splitter_.folder_values(record, layout);
  add_columns(values, layout, row, weight);
  const size_t end = record.rfind('}');
  shaped_ = record.substr(0, end);
  for (const NamedValue& value : values) {
    if (!trimmed(shaped_).ends_with('{')) shaped_ += ',';
    text_.append_member(value, nullptr, /*must_conform=*/false, shaped_);
  }
  shaped_ += record.substr(end);
}

std::unique_ptr<RecordSink> make_reshaper(const Population& population, RecordForm form,
                                          const DesignWeights* weights, RecordSink& next) {
  if (form == RecordForm::unchanged || !population.header().is_set()) return nullptr;
  return std::make_unique<Reshaper>(population, form, weights, next);
}

}  // namespace ladle
