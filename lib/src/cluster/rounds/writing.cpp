#include <algorithm>

#include "cluster/rounds/outputs.hpp"
#include "output/output_names.hpp"
#include "output/sharded_writer.hpp"

namespace ladle::cluster {
namespace {

/// Learns from the header how an output will be written.
class HeaderProbe final : public NullWriter {
 public:
  HeaderProbe(const Location& name, OutputState& output) : NullWriter(name), output_(output) {}

  void write_header(const CommonHeader& header) override {
    NullWriter::write_header(header);
    output_.has_own_writer = header.layout().format->has_own_writer();
    output_.is_compressed = codec_of_output(destination().path, *header.layout().format) != nullptr;
  }

 private:
  OutputState& output_;
};

bool has_a_part_per_task(const Client& client, size_t output) {
  return output == 0 && client.work().writes_a_part_per_task();
}

/// The names of an output that has several files.
std::optional<NumberedFiles> numbered_files_of(const Client& client, size_t output) {
  const WorkOutput& own = client.work().outputs[output];
  if (is_sharded(own.sharding)) return NumberedFiles{own.name, kShardDigits};
  if (!has_a_part_per_task(client, output)) return std::nullopt;
  return NumberedFiles{
      own.name, std::max(kPartDigits, std::to_string(client.sources.front().tasks.size()).size())};
}

void open_files_up_to(uint64_t count, const NumberedFiles& names, OutputState& output,
                      Client& client) {
  while (output.files.size() < count) {
    output.files.push_back(
        &client.job().outputs().delegate_shard(names, output.files.size() + 1, client.context()));
    client.context().check_in();
  }
}

/// Directs the writing of all outputs. Each round has the steps of all of them.
class Writing {
 public:
  Writing(Client& client, std::vector<OutputState>& outputs)
      : client_(client), work_(client.work()), outputs_(outputs), types_(outputs.size()) {}

  void run() {
    std::vector<RunSet*> sets;
    sets.reserve(outputs_.size());
    for (OutputState& output : outputs_) sets.push_back(&output.runs);
    combine_runs(client_, sets);
    find_types();
    apportion();
    open_files();
    place(write());
  }

 private:
  uint64_t range_bytes(size_t output) const {
    return range_bytes_for(client_, outputs_[output].runs);
  }

  /// Calls `add` with a function that describes the stretch, for each range of an output.
  template <class Add>
  void for_each_range(size_t output, Add add) const {
    const RunSet& runs = outputs_[output].runs;
    for (const WordRange words : runs.ranges(range_bytes(output)))
      add([&runs, words] { return Stretch{runs.within(words), words}; });
  }

  /// All outputs of a source get the same columns and types, in the order in which they are met.
  void find_types() {
    std::map<std::optional<size_t>, ColumnType> by_source;
    Round<FindTypes> round;
    for (size_t output = 0; output < outputs_.size(); ++output) {
      if (!outputs_[output].needs_types) continue;
      const auto take = [&types = by_source[work_.outputs[output].source]](
                            const FindTypes::Result& result) { types.merge(result.types); };
      // Even an output without records brings the columns that are known in advance.
      if (outputs_[output].runs.stripes().empty())
        round.add([=] { return FindTypes{output, {}}; }, take);
      for_each_range(output, [&](const auto& stretch) {
        round.add([=] { return FindTypes{output, stretch()}; }, take);
      });
    }
    round.run(client_, "typing");
    for (size_t output = 0; output < outputs_.size(); ++output) {
      if (outputs_[output].needs_types) types_[output] = by_source[work_.outputs[output].source];
    }
  }

  /// The bytes of a slice. Slices of a file are never smaller than the parts of an upload.
  uint64_t slice_bytes(size_t output) const {
    return std::max(range_bytes(output), Delegation::alignment_for(0));
  }

  bool needs_outlines(size_t output) const {
    const OutputState& own = outputs_[output];
    if (is_sharded(work_.outputs[output].sharding)) return own.runs.records() > 0;
    return !has_a_part_per_task(client_, output) && !own.has_own_writer &&
           own.runs.bytes() > slice_bytes(output);
  }

  void apportion() {
    std::vector<std::vector<Outline::Result>> outlines(outputs_.size());
    Round<Outline> outlining;
    Round<Apportion> apportioning;
    for (size_t output = 0; output < outputs_.size(); ++output) {
      OutputState& own = outputs_[output];
      if (!needs_outlines(output)) {
        own.portions =
            has_a_part_per_task(client_, output) ? portions_by_task() : std::vector<Portion>(1);
        continue;
      }
      for_each_range(output, [&](const auto& stretch) {
        outlining.add(
            [=, this] {
              return Outline{output, stretch(), types_[output]};
            },
            [&outlines, output](Outline::Result result) {
              outlines[output].push_back(std::move(result));
            });
      });
      const uint64_t bytes =
          is_sharded(work_.outputs[output].sharding) ? range_bytes(output) : slice_bytes(output);
      apportioning.add(
          [=, &outlines, &own] {
            return Apportion{output, outlines[output], bytes, own.is_compressed};
          },
          [&own](Apportion::Result result) { own.portions = std::move(result.portions); });
    }
    outlining.run(client_, "measuring");
    apportioning.run(client_, "dividing");
  }

  std::vector<Portion> portions_by_task() const {
    std::vector<Portion> portions(client_.sources.front().tasks.size());
    for (uint64_t task = 0; Portion & portion : portions)
      portion.words = {word_in_task(task, 0), word_in_task(++task, 0) - 1};
    return portions;
  }

  void open_files() {
    Report& report = client_.job().report();
    for (size_t output = 0; output < outputs_.size(); ++output) {
      OutputState& own = outputs_[output];
      if (const std::optional<NumberedFiles> names = numbered_files_of(client_, output)) {
        uint64_t count = 0;
        for (const Portion& portion : own.portions) count += portion.files;
        if (!has_a_part_per_task(client_, output))
          client_.job().outputs().expect_none_after(*names, count, client_.context());
        open_files_up_to(count, *names, own, client_);
        const WorkOutput& given = work_.outputs[output];
        if (is_sharded(given.sharding) && given.role == WorkOutput::Role::chosen &&
            given.takes_from(0))
          report.shards += count;
      }
      for (DelegatingSink* file : own.files) file->expect_ticket();
    }
  }

  /// Returns the compressed slices of each output.
  std::vector<std::vector<Write::Result>> write() {
    std::vector<std::vector<Write::Result>> slices(outputs_.size());
    Round<Write> round;
    for (size_t output = 0; output < outputs_.size(); ++output) {
      OutputState& own = outputs_[output];
      for (uint64_t files_before = 0; const Portion& portion : own.portions) {
        const bool is_slice = portion.files == 0;
        const auto files = std::span(own.files).subspan(
            files_before, is_slice ? (own.is_compressed ? 0 : 1) : portion.files);
        const auto make = [=, this, &own, &portion] {
          Write step{output,       own.runs.within(portion.words),  portion, types_[output], {},
                     files_before, &portion == &own.portions.back()};
          if (!files.empty()) step.name = files.front()->location();
          const uint64_t alignment =
              is_slice ? Delegation::alignment_for(own.portions.back().slice.end()) : 0;
          for (DelegatingSink* file : files)
            step.delegations.push_back({file->ticket(), portion.slice.offset, alignment});
          return step;
        };
        round.add(make, [files, &kept = slices[output]](Write::Result result) {
          for (size_t i = 0; i < files.size(); ++i) files[i]->add_receipt(result.receipts.at(i));
          if (files.empty()) kept.push_back(std::move(result));
        });
        files_before += portion.files;
      }
    }
    round.run(client_, "writing");
    return slices;
  }

  /// Joins compressed slices, now that their sizes are known.
  void place(const std::vector<std::vector<Write::Result>>& slices) {
    std::deque<Place> steps;
    Round<Place> round;
    for (size_t output = 0; output < outputs_.size(); ++output) {
      if (slices[output].empty()) continue;
      DelegatingSink& file = *outputs_[output].files.front();
      uint64_t size = 0;
      for (const Write::Result& slice : slices[output]) size += slice.bytes;
      const uint64_t alignment = Delegation::alignment_for(size);
      const uint64_t step_bytes = divide_up(range_bytes(output), alignment) * alignment;

      uint64_t offset = 0;
      for (const Write::Result& slice : slices[output]) {
        for (Extent left{0, slice.bytes}; left.size > 0;) {
          if (offset % step_bytes == 0) {
            const Place& step =
                steps.emplace_back(Place{output, {}, {file.ticket(), offset, alignment}});
            round.add([&step] { return step; },
                      [&file](const Place::Result& result) { file.add_receipt(result.receipt); });
          }
          const uint64_t bytes = std::min(left.size, step_bytes - offset % step_bytes);
          steps.back().sources.emplace_back(slice.file, Extent{left.offset, bytes});
          left = {left.offset + bytes, left.size - bytes};
          offset += bytes;
        }
      }
    }
    round.run(client_, "joining");
  }

  Client& client_;
  const Work& work_;
  std::vector<OutputState>& outputs_;
  /// For the outputs that need them.
  std::vector<std::optional<ColumnType>> types_;
};

}  // namespace

std::vector<OutputState> open_outputs(Client& client) {
  const Work& work = client.work();
  OutputSet& set = client.job().outputs();
  if (work.sample != nullptr && !work.sample->at.empty()) set.protect(work.sample->at);
  for (size_t source = 0; work.has_folds && source < work.sources.size(); ++source) {
    std::vector<Output> folds;
    for (const size_t output : work.outputs_of(source, WorkOutput::Role::chosen))
      folds.emplace_back(work.outputs[output].name);
    set.expect_no_later_folds(folds, client.context());
  }

  std::vector<OutputState> outputs(work.outputs.size());
  for (size_t output = 0; output < outputs.size(); ++output) {
    const Location& name = work.outputs[output].name;
    outputs[output].is_compressed = codec_to_write(name) != nullptr;
    if (has_a_part_per_task(client, output)) {
      set.make_folder_for(name);
      continue;  // Their names depend on the number of tasks.
    }
    const std::optional<NumberedFiles> names = numbered_files_of(client, output);
    outputs[output].files = {names ? &set.delegate_shard(*names, 1, client.context())
                                   : &set.delegate(name, client.context())};
  }
  return outputs;
}

void check_outputs(Client& client, std::vector<OutputState>& outputs) {
  for (size_t output = 0; output < outputs.size(); ++output) {
    const WorkOutput& given = client.work().outputs[output];
    OutputState& own = outputs[output];
    if (has_a_part_per_task(client, output)) {
      const NumberedFiles names = numbered_files_of(client, output).value();
      const size_t parts = client.sources.front().tasks.size();
      client.job().outputs().expect_none_after(names, parts, client.context());
      open_files_up_to(parts, names, own, client);
    }
    if (given.role == WorkOutput::Role::positions) continue;
    HeaderProbe probe(given.name, own);
    const std::unique_ptr<OutputShaping> shaping = client.site().shape(output, probe);
    shaping->write_headers();
    if (const std::optional<Conversion>& conversion = shaping->conversion(0)) {
      own.needs_types = conversion->needs_types();
      own.has_own_writer = conversion->layout.format->has_own_writer();
    }
  }
}

void write_outputs(Client& client, std::vector<OutputState>& outputs) {
  Writing(client, outputs).run();
}

}  // namespace ladle::cluster
