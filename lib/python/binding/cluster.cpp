#include <nanobind/stl/tuple.h>

#include <tuple>

#include "call.hpp"
#include "cluster/steps.hpp"
#include "jobs/job.hpp"
#include "keywords.hpp"
#include "output/numbered_files.hpp"
#include "output/output_names.hpp"
#include "output/output_set.hpp"

namespace ladle::python {
namespace {

using cluster::Outcome;
using cluster::PositionRange;
using cluster::Steps;
using cluster::Task;
using Path = std::filesystem::path;
/// A PositionRange without its file.
using Span = std::tuple<uint64_t, uint64_t, uint64_t>;

/// What a step needs from Python, apart from its own arguments.
struct Setting {
  nb::dict keywords;
  nb::object on_note;
  Task lead;

  template <class Step>
  auto run(const Step& step) const {
    SampleOptions options = sample_options(keywords);
    const Intent intent = keywords.contains("output")
                              ? intent_to_write({nb::cast<Path>(keywords["output"])})
                              : Intent();
    Call call(options, on_note);
    const Steps steps{options, call, lead, intent};
    decltype(step(steps)) result;
    call.run([&] { result = step(steps); });
    return result;
  }
};

std::pair<Task, std::string> to_pair(Outcome outcome) {
  return {std::move(outcome.task), to_json(outcome.report)};
}

std::pair<std::vector<Span>, std::string> draw(const Setting& setting,
                                               const std::vector<uint64_t>& records,
                                               const Path& file) {
  std::vector<PositionRange> ranges;
  const Report report =
      setting.run([&](const Steps& steps) { return steps.draw(records, file, ranges); });
  std::vector<Span> spans;
  spans.reserve(ranges.size());
  for (const PositionRange& range : ranges)
    spans.emplace_back(range.skipped, range.count, range.first_record);
  return {std::move(spans), to_json(report)};
}

std::string fetch(const Setting& setting, const Task& task, const Path& tables,
                  const Path& positions, const Span& span, const Path& part, bool to_join) {
  const PositionRange range{positions, std::get<0>(span), std::get<1>(span), std::get<2>(span)};
  const auto kind = to_join ? Steps::PartKind::to_join : Steps::PartKind::standalone;
  return to_json(setting.run(
      [&](const Steps& steps) { return steps.fetch(task, tables, range, part, kind); }));
}

void bind_task(nb::module_& module) {
  nb::class_<Task>(module, "Task")
      .def(nb::init<>())
      .def("__len__", [](const Task& task) { return task.pieces.size(); })
      .def_prop_ro("records", &Task::records)
      .def("__getstate__",
           [](const Task& task) {
             const std::string bytes = task.encode();
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def("__setstate__", [](Task& task, const nb::bytes& bytes) {
        new (&task) Task(Task::decode({bytes.c_str(), bytes.size()}));
      });
  module.def("complete_lead", cluster::complete_lead);
  module.def(
      "divide",
      [](const std::vector<Task>& surveys, const std::optional<std::string>& size) {
        return cluster::divide(surveys, size ? std::optional(parse_size(*size)) : std::nullopt);
      },
      nb::arg(), nb::arg().none());
}

}  // namespace

void bind_cluster(nb::module_& module) {
  using Self = const Setting&;
  bind_task(module);
  module.def("check_replaceable", [](const Path& name) { static_cast<void>(OutputTarget(name)); });
  module.def("check_marks_are_filled",
             [](const Path& name) { check_marks_are_filled(name.native()); });
  module.def("check_no_later_parts", [](const Path& pattern, size_t digits, uint64_t count) {
    NumberedFiles{pattern, digits}.check_none_after(count);
  });
  module.def("publish", [](const Inputs& files, const Inputs& names, const nb::callable& check) {
    const auto check_with_gil = [&] {
      const nb::gil_scoped_acquire gil;
      check();
    };
    without_gil([&] { publish(files, names, check_with_gil, FileSystem::kernel()); });
  });
  nb::class_<Setting>(module, "Steps")
      .def(nb::init<nb::dict, nb::object, Task>())
      .def("admit",
           [](Self self, const Inputs& inputs) {
             return locations_of(self.run([&](const Steps& steps) { return steps.admit(inputs); }));
           })
      .def(
          "survey_lead",
          [](Self self, const Inputs& inputs) {
            return to_pair(self.run([&](const Steps& steps) { return steps.survey_lead(inputs); }));
          })
      .def("survey",
           [](Self self, const Inputs& inputs) {
             return to_pair(self.run([&](const Steps& steps) { return steps.survey(inputs); }));
           })
      .def(
          "count",
          [](Self self, const Task& task, const Path& tables) {
            return to_pair(self.run([&](const Steps& steps) { return steps.count(task, tables); }));
          })
      .def("check_no_mates",
           [](Self self, const std::vector<Task>& surveys) {
             self.run([&](const Steps& steps) {
               steps.check_no_mates(surveys);
               return true;
             });
           })
      .def("draw", draw)
      .def("fetch", fetch)
      .def("join", [](Self self, const Inputs& parts, const Path& output) {
        return to_json(self.run([&](const Steps& steps) { return steps.join(parts, output); }));
      });
}

}  // namespace ladle::python
