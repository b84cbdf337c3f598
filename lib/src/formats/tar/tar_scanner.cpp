// The scanner for tar archives. It jumps from one member's headers to the next.

#include <fmt/core.h>
#include <xxhash.h>

#include <unordered_map>

#include "base/text.hpp"
#include "formats/tar/member_sink.hpp"

namespace ladle::tar {
namespace {

using Kind = Member::Kind;

uint64_t hash_of(std::string_view text) {
  return XXH3_64bits(text.data(), text.size());
}

/// Ends a fetched record at its first member that is no file. A fetch sees only the cells that it
/// needs, so it misses the break before a folder whose headers run into the next cell.
class FolderTrimmer final : public MemberSink {
 public:
  explicit FolderTrimmer(RecordSink& next) : MemberSink(next) {}

 private:
  bool pass(const Member& member, bool /*begins_record*/, std::string& /*headers*/) override {
    return member.kind == Kind::file;
  }
};

/// Refuses an archive in the order of a folder's listing, in which the files of a sample lie apart.
/// Its sign is a key that begins two records, with different suffixes. A repeated sample begins
/// with the same one.
class ScatterWatch final : public ChunkWatch {
 public:
  const char* pass(const char* data, size_t begin, size_t end, Marks marks) override {
    constexpr size_t kMostKeys = 4 * kKiB;
    for (size_t at = begin; (at = find_bit(marks.starts, at, end)) < end; at += kBlock) {
      const Member member = Member::at_start_of({data + at, end - at});
      if (member.kind != Kind::file || member.suffix().empty()) continue;
      const uint64_t key = hash_of(member.key());
      const uint64_t suffix = hash_of(member.suffix());
      const auto known = first_suffixes_.find(key);
      if (known == first_suffixes_.end()) {
        if (first_suffixes_.size() < kMostKeys) first_suffixes_.emplace(key, suffix);
      } else if (known->second != suffix) {
        return "the files of one sample are not neighbours in it, so they would be parted; make it "
               "with 'tar --sort=name', or give --verbatim";
      }
    }
    return nullptr;
  }

 private:
  std::unordered_map<uint64_t, uint64_t> first_suffixes_;
};

/// ScanState::length counts the bytes that remain of the current member. In a sample,
/// ScanState::second_length is the hash of its key.
class MemberScanner final : public Scanner {
 public:
  explicit MemberScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true, .lookahead = kLongestHeaders, .is_archive = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    marks.clear(from, to);
    state.cut_lines = {};
    for (size_t at = from; at < to && state.fault == nullptr && state.phase != kLost;) {
      if (state.length == 0) begin_member({data + at, to - at}, at, state, marks);
      const uint64_t skipped = std::min<uint64_t>(state.length, to - at);
      state.length -= skipped;
      at += skipped;
    }
  }

  /// `text` begins at a block, so only an extension near `end` can begin a member that is cut.
  bool needs_lookahead(std::string_view text, size_t end) const override {
    for (size_t at = round_down(end - std::min(end, kLongestHeaders), kBlock); at < end;
         at += kBlock) {
      const std::string_view rest = text.substr(at);
      if ((rest.size() < kBlock || is_extension(rest)) &&
          Member::at_start_of(rest).kind == Kind::cut)
        return true;
    }
    return false;
  }

  void settle_cut_lines(std::string_view text, size_t to, ScanState& state,
                        Marks marks) const override {
    const std::optional<size_t> start = std::exchange(state.cut_lines, {}).front();
    if (!start) return;
    begin_member(text.substr(*start), *start, state, marks);
    if (state.phase == kLost)
      state.fault = "is followed by a header that is cut short; get a whole copy";
    state.length -= std::min<uint64_t>(state.length, to - *start);
  }

  std::unique_ptr<ChunkWatch> make_watch() const override {
    return layout().verbatim ? nullptr : std::make_unique<ScatterWatch>();
  }

  uint64_t unneeded_bytes(const ScanState& state) const override { return state.length; }

  std::unique_ptr<RecordSink> make_trimmer(RecordSink& next) const override {
    return std::make_unique<FolderTrimmer>(next);
  }

  /// Contents may look like a header, as those of a nested archive do.
  std::optional<size_t> guess_start(std::string_view /*bytes*/) const override {
    return std::nullopt;
  }

  std::string finish(const InputEnd& end) const override {
    if (end.state.phase == kAfterZeros) return {};
    throw InputError(
        fmt::format("truncated: the archive ends {} record {}; get a whole copy",
                    end.state.length > 0 ? "within" : "without its closing zeros, after",
                    with_commas(end.records)));
  }

 private:
  /// In kLost, the headers of a member were cut, so the scan cannot go on.
  enum Phase : uint32_t { kBetweenSamples, kInSample, kAfterZeros, kLost };

  static void begin_member(std::string_view text, size_t at, ScanState& state, Marks marks) {
    const Member member = Member::at_start_of(text);
    state.length = member.size();
    state.fault = member.fault;
    if (member.kind == Kind::cut) {
      state.phase = kLost;
      state.cut_lines.front() = at;
    } else if (member.kind == Kind::file) {
      const uint64_t hash = hash_of(member.key()) | 1;
      if (std::exchange(state.second_length, hash) != hash) marks.add_start(at);
      state.phase = kInSample;
    } else {
      marks.add_blank(at);
      state.second_length = 0;
      state.phase = member.kind == Kind::zeros ? kAfterZeros : kBetweenSamples;
    }
  }
};

}  // namespace

std::unique_ptr<Scanner> make_scanner(const Layout& layout) {
  return std::make_unique<MemberScanner>(layout);
}

}  // namespace ladle::tar
