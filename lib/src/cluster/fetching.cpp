#include <algorithm>
#include <set>

#include "cluster/part_file.hpp"
#include "cluster/piece_opener.hpp"
#include "cluster/steps.hpp"
#include "jobs/job.hpp"
#include "selection/dispatcher.hpp"
#include "selection/shuffler.hpp"

namespace ladle::cluster {
namespace {

class ShareStream final : public PositionStream {
 public:
  ShareStream(const Share& share, Context& context)
      : file_(File::open_to_read(context.system(), share.file)),
        meter_(context.ledger().scratch),
        next_(share.skipped),
        end_(share.skipped + share.count) {}

  PositionBatch next() override {
    batch_.resize(std::min<uint64_t>(end_ - next_, 16 * kKiB));
    file_.read_at(next_ * sizeof(uint64_t),
                  {reinterpret_cast<char*>(batch_.data()), batch_.size() * sizeof(uint64_t)},
                  meter_);
    next_ += batch_.size();
    return batch_;
  }

 private:
  File file_;
  Meter& meter_;
  uint64_t next_;
  uint64_t end_;
  std::vector<uint64_t> batch_;
};

void write_header(const CommonHeader& header, RecordWriter& writer) {
  header.replay([&](std::string_view fragment) { writer.write_header(fragment); });
}

class TaskFetcher {
 public:
  TaskFetcher(const Steps& steps, const std::filesystem::path& tables, Context& context)
      : tables_(tables),
        may_repeat_(steps.options.replace),
        context_(context),
        opener_(steps.lead, steps.options, context) {}

  const CommonHeader& header() const { return opener_.header(); }

  /// False if an index failed. The records so far are then void, and the next try does without it.
  bool try_to_fetch(const Task& task, const Share& share, RecordSink& sink) {
    const auto audit = header().make_audit(&sink);
    RecordSink& checked = audit ? *audit : sink;
    const auto open = [&] { return std::make_unique<ShareStream>(share, context_); };
    if (!may_repeat_) return try_pieces(task, share, open(), checked);
    Dispatcher repeater(open(), checked, nullptr, context_);
    return try_pieces(task, share, distinct_of(open()), repeater);
  }

 private:
  bool try_pieces(const Task& task, const Share& share, Positions positions, RecordSink& sink) {
    StreamCursor cursor(std::move(positions));
    uint64_t first = share.first_record;
    for (const Piece& piece : task.pieces) {
      const uint64_t end = first + piece.records();
      if (!cursor.peek_below(end).empty() && !try_piece(piece, first, cursor, sink)) return false;
      first = end;
    }
    return true;
  }

  bool try_piece(const Piece& piece, uint64_t first, PositionCursor& cursor, RecordSink& sink) {
    InputReader& shard = opener_.open(piece);
    if (!distrusted_.contains(&piece)) {
      piece.ranks ? shard.import_table(*piece.ranks, tables_, piece.table_offset) : shard.consult();
    }
    try {
      if (shard.read(first - piece.before, cursor, sink) != piece.counted) {
        shard.input().source().throw_changed();
      }
      return true;
    } catch (const BadIndex& error) {
      if (piece.ranks) shard.input().source().throw_changed();
      context_.note(bad_index_message(shard.index_path(), error.what(), "scanning instead; "));
      distrusted_.insert(&piece);
      return false;
    }
  }

  const std::filesystem::path& tables_;
  bool may_repeat_;
  Context& context_;
  PieceOpener opener_;
  std::set<const Piece*> distrusted_;
};

}  // namespace

Report Steps::fetch(const Task& task, const std::filesystem::path& tables, const Share& share,
                    const std::filesystem::path& part, PartKind kind) const {
  Job job(options, system);
  Context& context = job.context();
  RecordWriter& writer = job.open(part, context);
  TaskFetcher fetcher(*this, tables, context);
  const auto attempt = [&] {
    if (kind == PartKind::standalone) {
      write_header(fetcher.header(), writer);
      return fetcher.try_to_fetch(task, share, writer);
    }
    PartEncoder encoder(writer, context);
    if (!fetcher.try_to_fetch(task, share, encoder)) return false;
    encoder.finish();
    return true;
  };
  while (!attempt()) {
    if (!writer.restart()) throw_io_error(writer.file()->name(), "start again", errno);
  }
  writer.finish();
  return job.finish();
}

Report Steps::join(const Inputs& parts, const Output& output) const {
  Job job(options, system);
  Context& context = job.context();
  RecordWriter& writer = job.open(output, context);
  write_header(PieceOpener(lead, options, context).header(), writer);
  std::optional<Shuffler> shuffler;
  if (options.shuffle)
    shuffler.emplace(job.settle_seed(options.seed), context,
                     context.memory(budget::kShufflingAlone));
  for (const auto& part : parts) {
    replay_part(part, context, shuffler ? static_cast<RecordSink&>(*shuffler) : writer);
  }
  if (shuffler) std::move(*shuffler).drain(writer);
  writer.finish();
  return job.finish();
}

}  // namespace ladle::cluster
