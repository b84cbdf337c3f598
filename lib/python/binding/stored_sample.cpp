#include "stored_sample.hpp"

#include <algorithm>
#include <memory>

#include "call.hpp"
#include "formats/record_format.hpp"
#include "formats/tables/table_profile.hpp"
#include "jobs/jobs.hpp"
#include "keywords.hpp"
#include "parquet/write/row_writer.hpp"
#include "spill/spool_reader.hpp"

namespace ladle::python {
namespace {

RunOptions scratch_options(const RunOptions& job) {
  RunOptions options;
  options.temp_dir = job.temp_dir;
  return options;
}

using StoringJob = std::function<Report(const Output&, FileSystem&, const HeaderVisitor&)>;

StoredSample* store(RunOptions& options, nb::handle on_note, const StoringJob& job) {
  auto stored = std::make_unique<StoredSample>(options);
  const Output::Records output{[&](std::string_view record) { stored->add(record); },
                               [&](std::string_view header) { stored->header = header; }};
  Call call(options, on_note);
  call.run([&] {
    const auto describe_records = [&](const CommonHeader& header) { stored->describe(header); };
    stored->report = to_json(job(output, call, describe_records));
  });
  return stored.release();
}

StoredSample* store_sample(const Inputs& inputs, const nb::dict& keywords, nb::handle on_note) {
  SampleOptions options = sample_options(keywords);
  return store(options, on_note,
               [&](const Output& output, FileSystem& system, const HeaderVisitor& on_header) {
                 return run_sample({inputs, options, {output}}, system, on_header);
               });
}

StoredSample* store_mix(const nb::list& sources, const nb::dict& keywords, nb::handle on_note) {
  MixCall mix = mix_call(sources, keywords);
  return store(mix.options, on_note,
               [&](const Output& output, FileSystem& system, const HeaderVisitor& on_header) {
                 return run_mix(mix.sources, mix.options, output, system, on_header);
               });
}

/// Up to `size` bytes from `offset`.
nb::bytes read(const Spool& spool, uint64_t offset, uint64_t size) {
  size = std::min(size, spool.size() - std::min(offset, spool.size()));
  PyObject* made = PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(size));
  if (made == nullptr) throw nb::python_error();
  auto bytes = nb::steal<nb::bytes>(made);
  const std::span<char> out(PyBytes_AsString(made), size);
  without_gil([&] { spool.read_at(offset, out); });
  return bytes;
}

nb::list json_lines_of(const StoredSample& stored, const nb::list& rows) {
  const RecordPrinter print =
      stored.layout.format->make_printer(stored.layout, /*has_added_columns=*/true);
  nb::list lines;
  std::string line;
  for (const nb::handle row : rows) {
    const auto bytes = nb::cast<nb::bytes>(row);
    line.clear();
    print({bytes.c_str(), bytes.size()}, line);
    lines.append(nb::bytes(line.data(), line.size()));
  }
  return lines;
}

void write_parquet(const StoredSample& stored, std::string& file) {
  Context context(stored.options);
  const auto bytes = RecordWriter::create(
      Output::Bytes{[&file](std::string_view more) { file += more; }}, context, 1);
  const auto writer = make_parquet_writer(*bytes, context, 1);
  writer->write_header(CommonHeader(context, stored.layout, ""));
  SpoolReader rows(stored.bytes);
  uint64_t done = 0;
  for (SpoolReader ends(stored.ends); !ends.at_end();) {
    for (const auto end = ends.take_value<uint64_t>(); done < end;) {
      const size_t size = std::min<uint64_t>(end - done, SpoolReader::kLongestFragment);
      done += size;
      writer->write(0, rows.take(size), done == end);
    }
  }
  writer->finish();
}

nb::bytes as_parquet(const StoredSample& stored) {
  std::string file;
  without_gil([&] { write_parquet(stored, file); });
  return nb::bytes(file.data(), file.size());
}

/// Whether the decimal mark of `column` is a comma, or likely to be one. Unless the layout states
/// the mark, it is detected from the first rows.
bool has_decimal_comma(const StoredSample& stored, size_t column) {
  const Layout& layout = stored.layout;
  if (layout.decimal || !layout.profile) return layout.decimal == ',';
  const DecimalMark mark = layout.profile->decimal_mark(column);
  return mark == DecimalMark::comma || mark == DecimalMark::likely_comma;
}

/// Returns a table's row of column names, without any titles above it or units below it. Returns
/// None if there is no such row.
nb::object names_row_of(const StoredSample& stored) {
  const Layout& layout = stored.layout;
  if (!layout.format->takes_delimiter || !layout.names_offset) return nb::none();
  const size_t mark = stored.header.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  const std::string_view rest = std::string_view(stored.header).substr(mark + *layout.names_offset);
  return nb::bytes(rest.data(), split_rows(rest, layout, 1).at(0).end);
}

nb::dict describe(const StoredSample& stored) {
  const Layout& layout = stored.layout;
  nb::dict described;
  described["format"] = layout.format->name;
  described["terminator"] = nb::bytes(&layout.terminator, 1);
  described["delimiter"] = nb::bytes(&layout.delimiter, 1);
  described["quoted"] = layout.quoted;
  described["escape"] = layout.escape ? nb::object(nb::bytes(&*layout.escape, 1)) : nb::none();
  described["spaced"] = layout.spaced;
  described["names_row"] = names_row_of(stored);
  nb::list names;
  for (const std::string& name : stored.names) names.append(nb::bytes(name.data(), name.size()));
  described["names"] = names;
  return described;
}

}  // namespace

StoredSample::StoredSample(const RunOptions& job) : options(scratch_options(job)) {}

void bind_stored_sample(nb::module_& module) {
  using Self = const StoredSample&;
  nb::class_<StoredSample>(module, "StoredSample")
      .def_ro("report", &StoredSample::report)
      .def_prop_ro("header",
                   [](Self self) { return nb::bytes(self.header.data(), self.header.size()); })
      .def_prop_ro("layout", describe)
      .def("has_decimal_comma", has_decimal_comma)
      .def("json_lines_of", json_lines_of)
      .def("as_parquet", as_parquet)
      .def("read_bytes",
           [](Self self, uint64_t offset, uint64_t size) { return read(self.bytes, offset, size); })
      .def("read_ends",
           [](Self self, uint64_t offset, uint64_t size) { return read(self.ends, offset, size); });
  module.def("store_mix", store_mix, nb::rv_policy::take_ownership);
  module.def("store_sample", store_sample, nb::rv_policy::take_ownership);
}

}  // namespace ladle::python
