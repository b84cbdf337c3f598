#include "jobs/jobs.hpp"

#include <nanobind/ndarray.h>

#include <algorithm>
#include <memory>

#include "base/buffer.hpp"
#include "base/machine.hpp"
#include "call.hpp"
#include "keywords.hpp"

namespace ladle::python {
namespace {

/// Runs `job`, and returns its report as JSON.
std::string run(RunOptions& options, nb::handle on_note,
                const std::function<Report(FileSystem&)>& job) {
  Call call(options, on_note);
  Report report;
  call.run([&] { report = job(call); });
  return to_json(report);
}

std::string sample_to_files(const Inputs& inputs, const Inputs& outputs, bool paired,
                            const nb::dict& keywords, nb::handle on_note) {
  SampleOptions options = sample_options(keywords);
  return run(options, on_note, [&](FileSystem& system) {
    return run_sample({inputs, options, {outputs.begin(), outputs.end()}, paired}, system);
  });
}

std::string explain_sample(const Inputs& inputs, bool paired, const nb::dict& keywords,
                           nb::handle on_note) {
  SampleOptions options = sample_options(keywords);
  std::string plan;
  Call(options, on_note).run([&] { plan = explain_call({inputs, options, {}, paired}); });
  return plan;
}

/// Without `sizes`, the outputs are folds.
std::string split_to_files(const Inputs& inputs, const Inputs& outputs,
                           const std::vector<std::string>& sizes, const nb::dict& keywords,
                           nb::handle on_note) {
  SplitOptions options = split_options(keywords);
  return run(options, on_note, [&](FileSystem& system) {
    return sizes.empty()
               ? run_split_into_folds(inputs, options, {outputs.begin(), outputs.end()}, system)
               : run_split(inputs, options, parts_of(outputs, sizes), system);
  });
}

std::string mix_to_file(const nb::list& sources, const std::filesystem::path& output,
                        const nb::dict& keywords, nb::handle on_note) {
  MixCall mix = mix_call(sources, keywords);
  return run(mix.options, on_note,
             [&](FileSystem& system) { return run_mix(mix.sources, mix.options, output, system); });
}

std::string count_records(const Inputs& inputs, const nb::dict& keywords, nb::handle on_note) {
  CountOptions options = count_options(keywords);
  return run(options, on_note,
             [&](FileSystem& system) { return run_count(inputs, options, system); });
}

std::string index_files(const Inputs& inputs, const std::string& action, const nb::dict& keywords,
                        nb::handle on_note) {
  CountOptions options = count_options(keywords);
  return run(options, on_note, [&](FileSystem& system) {
    if (action == "check") return run_check_index(inputs, options, system);
    return (action == "update" ? run_update_index : run_index)(inputs, options, system);
  });
}

/// The engine writes each batch straight into the memory that the array then owns.
nb::ndarray<nb::numpy, uint64_t, nb::ndim<1>> position_array(std::string_view population_text,
                                                             const nb::dict& keywords,
                                                             nb::handle on_note) {
  PositionOptions options = position_options(keywords);
  const uint64_t population = parse_number(population_text);
  const uint64_t asked = options.count.of(population);
  const uint64_t size = options.replace && population > 0 ? asked : std::min(asked, population);
  if (size > allowed_memory() / sizeof(uint64_t)) {
    PyErr_SetString(
        PyExc_MemoryError,
        "so many positions do not fit in memory; 'ladle positions' writes them to a file");
    throw nb::python_error();
  }
  auto storage = std::make_unique<Buffer>(size * sizeof(uint64_t));
  uint64_t* const first = storage->as<uint64_t>().data();
  uint64_t* next = first;
  Call(options, on_note).run([&] {
    positions(population, options,
              [&](std::span<const uint64_t> batch) { next = std::ranges::copy(batch, next).out; });
  });
  const nb::capsule owner(storage.release(),
                          [](void* buffer) noexcept { delete static_cast<Buffer*>(buffer); });
  return {first, {size}, owner};
}

}  // namespace

void bind_jobs(nb::module_& module) {
  module.def("sample", sample_to_files);
  module.def("needs_count",
             [](const nb::dict& keywords) { return needs_count(sample_options(keywords)); });
  module.def("explain", explain_sample);
  module.def("split", split_to_files);
  module.def("mix", mix_to_file);
  module.def("count", count_records);
  module.def("index", index_files);
  module.def("positions", position_array);
}

}  // namespace ladle::python
