#include "cluster/cluster.hpp"

#include <nanobind/stl/tuple.h>

#include <atomic>
#include <chrono>

#include "call.hpp"
#include "cluster/site.hpp"
#include "keywords.hpp"

namespace ladle::python {
namespace {

using cluster::Work;

/// Lets another thread end the steps that are running.
struct Cancellation {
  std::atomic<bool> is_set = false;
};

std::string_view view_of(const nb::bytes& bytes) {
  return {bytes.c_str(), bytes.size()};
}

/// Forwards to an object of the class `Workers` in ladle/dask/_workers.py.
class PythonWorkers final : public cluster::Workers {
 public:
  explicit PythonWorkers(nb::handle workers) : workers_(workers) {}

  unsigned threads() override {
    const nb::gil_scoped_acquire gil;
    return nb::cast<unsigned>(workers_.attr("threads")());
  }

  void submit(std::string_view stage, std::vector<std::string> steps) override {
    const nb::gil_scoped_acquire gil;
    nb::list messages;
    for (const std::string& step : steps) messages.append(nb::bytes(step.data(), step.size()));
    workers_.attr("submit")(stage, messages);
  }

  std::vector<std::string> collect(uint64_t first, uint64_t end) override {
    const nb::gil_scoped_acquire gil;
    std::vector<std::string> replies;
    for (const nb::handle reply : workers_.attr("collect")(first, end))
      replies.emplace_back(view_of(nb::cast<nb::bytes>(reply)));
    return replies;
  }

  void stop() override {
    const nb::gil_scoped_acquire gil;
    workers_.attr("stop")();
  }

  std::optional<uint64_t> kernel_read_bytes() override {
    const nb::gil_scoped_acquire gil;
    return nb::cast<std::optional<uint64_t>>(workers_.attr("kernel_read_bytes")());
  }

 private:
  nb::handle workers_;
};

using MakeWork = std::function<std::unique_ptr<Work>()>;
/// Sets the callbacks in the options, and then makes the Work and uses it.
using UseWork = std::function<std::string(RunOptions&, const MakeWork&)>;

/// `job` is a `Job` of ladle/dask/_job.py.
std::string with_work(nb::handle job, const UseWork& use) {
  const auto kind = nb::cast<std::string>(job.attr("kind"));
  const auto keywords = nb::cast<nb::dict>(job.attr("keywords"));
  const auto inputs = nb::cast<Inputs>(job.attr("inputs"));
  const auto names = nb::cast<Inputs>(job.attr("outputs"));
  const std::vector<Output> outputs(names.begin(), names.end());
  if (kind == "count") {
    CountOptions options = count_options(keywords);
    return use(options, [&] { return Work::of_count(inputs, options); });
  }
  if (kind == "mix") {
    MixCall mix = mix_call(nb::cast<nb::list>(job.attr("sources")), keywords);
    return use(mix.options, [&] { return Work::of_mix(mix.sources, mix.options, outputs.at(0)); });
  }
  if (kind == "split") {
    SplitOptions options = split_options(keywords);
    const auto sizes = nb::cast<std::vector<std::string>>(job.attr("sizes"));
    return use(options, [&] {
      return Work::of_split(sizes.empty()
                                ? SplitRequest::of_folds(inputs, options, outputs)
                                : SplitRequest::of_parts(inputs, options, parts_of(names, sizes)));
    });
  }
  SampleOptions options = sample_options(keywords);
  const bool paired = nb::cast<bool>(job.attr("paired"));
  return use(options, [&] { return Work::of_sample({inputs, options, outputs, paired}); });
}

/// Calls `on_progress` when a stage begins or ends, and otherwise a few times a second.
auto throttled(nb::handle on_progress) {
  using Clock = std::chrono::steady_clock;
  return [on_progress, last = Progress(), next = Clock::now()](const Progress& now) mutable {
    const bool has_moved = now.stage != last.stage || now.done != last.done;
    const bool is_due = now.stage != last.stage || now.done == now.total || Clock::now() >= next;
    if (now.total == 0 || !has_moved || !is_due) return;
    last = now;
    next = Clock::now() + std::chrono::milliseconds(100);
    const nb::gil_scoped_acquire gil;
    on_progress(now.stage, now.done, now.total);
  };
}

std::string direct_job(nb::handle job, const std::optional<std::string>& task_size,
                       nb::handle workers, nb::handle on_note, nb::handle on_progress) {
  const cluster::ClusterOptions settings{task_size ? std::optional(parse_size(*task_size))
                                                   : std::nullopt};
  PythonWorkers forwarded(workers);
  return with_work(job, [&](RunOptions& options, const MakeWork& make_work) {
    Call call(options, on_note);
    options.on_progress = [check_signals = options.on_progress,
                           show = throttled(on_progress)](const Progress& progress) mutable {
      check_signals(progress);
      show(progress);
    };
    Report report;
    call.run([&] { report = cluster::run_on_cluster(*make_work(), settings, forwarded, call); });
    return to_json(report);
  });
}

nb::bytes run_one_step(nb::handle job, const nb::bytes& message, const Cancellation& cancellation) {
  const std::string_view step = view_of(message);
  const std::string reply = with_work(job, [&](RunOptions& options, const MakeWork& make_work) {
    options.on_progress = [&](const Progress& /*progress*/) {
      if (cancellation.is_set) throw Error("the job was cancelled");
    };
    std::string made;
    without_gil([&] { made = cluster::run_step(*make_work(), step, FileSystem::kernel()); });
    return made;
  });
  return nb::bytes(reply.data(), reply.size());
}

nb::list list_files(const Inputs& inputs, const nb::dict& keywords, nb::handle on_note) {
  CountOptions options = count_options(keywords);
  Call call(options, on_note);
  Inputs files;
  call.run([&] {
    Context context(options, call);
    files = list_inputs(inputs, options, {}, context);
  });
  return locations_of(files);
}

}  // namespace

void bind_cluster(nb::module_& module) {
  nb::class_<Cancellation>(module, "Cancellation")
      .def(nb::init<>())
      .def("set", [](Cancellation& cancellation) { cancellation.is_set = true; });
  module.def("run_on_cluster", direct_job, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg());
  module.def("run_step", run_one_step);
  module.def("list_inputs", list_files);
}

}  // namespace ladle::python
