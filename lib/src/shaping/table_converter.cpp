#include "shaping/table_converter.hpp"

#include "formats/tables/table_text.hpp"
#include "output/envelope_writer.hpp"
#include "output/output_names.hpp"
#include "output/row_queue.hpp"
#include "shaping/value_text.hpp"
#include "spill/frame.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

class TableConverter final : public FormatWriter {
 public:
  TableConverter(RecordWriter& target, Conversion conversion, SharedTypes& types, Context& context,
                 size_t siblings)
      : FormatWriter(target),
        conversion_(std::move(conversion)),
        format_(*conversion_.layout.format),
        all_types_(types),
        own_type_(types.emplace_back()),
        context_(context),
        siblings_(siblings),
        block_bytes_(std::clamp<size_t>(kMiB / siblings, kKiB, 256 * kKiB)),
        has_types_(conversion_.needs_types()),
        waits_(has_types_ && !conversion_.known_types),
        waiting_(context, context.memory(budget::kConvertedRows) / siblings) {}

  void write_header(const CommonHeader& /*header*/) override {
    if (has_types_ && !waits_) settle_types(conversion_.known_types.value());
    if (!waits_) return begin_output();
    own_type_ = conversion_.first_type();
    check_output_name(destination().path, CommonHeader(context_, conversion_.layout, ""));
  }

  bool restart() override {
    waiting_.clear();
    queue_.reset();
    return waits_ || target().restart();
  }

  void flush() override {
    if (waits_) return;
    queue_->flush();
    target().flush();
  }

  void finish() override {
    if (waits_) {
      ColumnType all;
      for (const ColumnType& type : all_types_) all.merge(type);
      settle_types(std::move(all));
      begin_output();
      convert_waiting_rows();
    }
    queue_->flush();
    output().finish();
  }

 private:
  RecordWriter& output() const { return own_writer_ ? *own_writer_ : target(); }

  void add(std::string_view record) override {
    if (!waits_) return convert(record);
    widen_type(record, text_, own_type_);
    cut_into_frames(0, 0, record, true, [this](const Frame& frame, std::string_view piece) {
      waiting_.append(frame.bytes());
      waiting_.append(piece);
    });
  }

  void settle_types(ColumnType type) {
    type_ = std::move(type);
    for (ColumnType& column : type_.children) column.settle();
    conversion_.names.clear();
    for (const ColumnType& column : type_.children) conversion_.names.push_back(column.name);
  }

  void begin_output() {
    std::string header;
    if (format_.takes_delimiter && conversion_.has_header && !conversion_.names.empty()) {
      for (const std::string& name : conversion_.names) {
        if (!name.empty()) append_table_field(name, conversion_.layout.delimiter, header);
        header += conversion_.layout.delimiter;
      }
      header.pop_back();
      header = std::string(conversion_.lead) + header + conversion_.layout.missing_line_end(0);
      conversion_.layout.names_offset = 0;
    }
    if (format_.make_importer != nullptr)
      own_writer_ = format_.make_importer(target(), type_, context_, siblings_);
    if (format_.envelope != nullptr)
      own_writer_ = make_envelope_writer(target(), context_, siblings_);
    output().write_header(header_.emplace(context_, conversion_.layout, header));
    const unsigned helpers =
        context_.threads() == 1 || siblings_ > 4
            ? 0
            : context_.affordable_threads(context_.threads(), 4 * block_bytes_ * siblings_);
    queue_.emplace(
        context_, helpers, [this](const RowBlock& rows) { return text_of(rows); },
        [this](const RowQueue::Result& text) { text.write_to(output()); });
  }

  void convert_waiting_rows() {
    GrowingBytes record;
    SpoolReader reader(waiting_);
    for (uint64_t done = 0, frames = 0; !reader.at_end(); ++frames) {
      if (frames % 4096 == 0) context_.progress("converting", done, waiting_.size());
      const auto frame = reader.take_value<Frame>();
      record.append(reader.take(frame.size));
      done += sizeof frame + frame.size;
      if (frame.last == 0) continue;
      convert(record.view());
      record.clear();
    }
    waiting_ = Spool(context_, 0);
  }

  void convert(std::string_view record) {
    RowBlock& block = queue_->block();
    block.add(record);
    // A row of a table has a separator even for each value that it lacks.
    if (block.bytes.size() + block.size() * (1 + conversion_.names.size()) >= block_bytes_)
      queue_->end_block();
  }

  RowQueue::Result text_of(const RowBlock& rows) const {
    RowQueue::Result result;
    ValueText text;
    std::vector<NamedValue> fields;
    for (size_t row = 0; row < rows.size(); ++row) {
      format_.takes_delimiter ? append_table_row(rows.row(row), text, fields, result.bytes)
                              : append_object(rows.row(row), text, result.bytes);
      result.ends.push_back(result.bytes.size());
    }
    return result;
  }

  void append_table_row(std::string_view record, ValueText& text, std::vector<NamedValue>& fields,
                        std::string& out) const {
    fields.assign(conversion_.names.size(), {});
    size_t next = 0;
    for_each_value(record, [&](const NamedValue& value) {
      if (has_types_) next = type_.find_field(value.name, next);
      fields.at(next++) = value;
    });
    const char delimiter = conversion_.layout.delimiter;
    const size_t start = out.size();
    for (const NamedValue& field : fields) {
      if (&field != &fields.front()) out += delimiter;
      text.append_field(field, delimiter, out);
    }
    keep_blank_row(start, delimiter, out);
    out += conversion_.layout.missing_line_end(0);
  }

  void append_object(std::string_view record, ValueText& text, std::string& out) const {
    char lead = '{';
    size_t next = 0;
    for_each_value(record, [&](const NamedValue& value) {
      out += std::exchange(lead, ',');
      if (has_types_) next = type_.find_field(value.name, next);
      text.append_member(value, has_types_ ? &type_.children.at(next++) : nullptr,
                         format_.make_importer != nullptr, out);
    });
    out += lead == '{' ? "{}" : "}";
    if (format_.envelope == nullptr) out += '\n';
  }

  Conversion conversion_;
  const RecordFormat& format_;
  const SharedTypes& all_types_;
  ColumnType& own_type_;
  Context& context_;
  size_t siblings_;
  size_t block_bytes_;
  bool has_types_;
  bool waits_;
  Spool waiting_;
  ValueText text_;
  ColumnType type_;  // Of the rows of all outputs.
  std::optional<CommonHeader> header_;
  std::unique_ptr<RecordWriter> own_writer_;
  std::optional<RowQueue> queue_;  // Last, so that its threads end first.
};

}  // namespace

ColumnType Conversion::first_type() const {
  ColumnType type{.kind = ColumnType::Kind::object};
  for (size_t hint = 0; const std::string& name : names) type.field(name, hint);
  return type;
}

void widen_type(std::string_view record, ValueText& text, ColumnType& type) {
  size_t hint = 0;
  for_each_value(record,
                 [&](const NamedValue& value) { text.widen(value, type.field(value.name, hint)); });
}

std::unique_ptr<RecordWriter> make_table_converter(RecordWriter& target, Conversion conversion,
                                                   SharedTypes& types, Context& context,
                                                   size_t siblings) {
  return std::make_unique<TableConverter>(target, std::move(conversion), types, context, siblings);
}

}  // namespace ladle
