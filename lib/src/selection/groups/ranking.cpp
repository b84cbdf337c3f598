#include "selection/groups/ranking.hpp"

#include <bit>
#include <cassert>

#include "ladle/variates.hpp"
#include "random/exponential.hpp"
#include "random/philox.hpp"
#include "random/word_reader.hpp"
#include "selection/candidate_store.hpp"
#include "selection/dispatcher.hpp"
#include "selection/groups/census.hpp"
#include "selection/groups/group_draws.hpp"
#include "selection/refusals.hpp"
#include "spill/position_spool.hpp"
#include "spill/sorting_buffer.hpp"

namespace ladle {
namespace {

/// Divides one percentage of all records among the groups, so that the total is exact.
///
/// This is systematic sampling. Think of the groups as laid end to end, with the wanted records
/// evenly spaced from a random start. Each group gives as many records as fall within it.
class PooledShare {
 public:
  PooledShare(Count percentage, uint64_t records, uint64_t seed)
      : wanted_(percentage.of(records)), records_(std::max<uint64_t>(records, 1)) {
    WordReader words({seed, Purpose::parts});
    remainder_ = uniform_below(words, records_);
  }

  uint64_t of_next_group(uint64_t size) {
    const __uint128_t due = __uint128_t{size} * wanted_ + remainder_;
    remainder_ = static_cast<uint64_t>(due % records_);
    return static_cast<uint64_t>(due / records_);
  }

 private:
  uint64_t wanted_;
  uint64_t records_;
  uint64_t remainder_;
};

/// Samples each group by giving every record a random order, and taking the records of lowest
/// order. With replacement, the records are drawn by weight instead.
///
/// A first pass reads the columns. Any thread computes the orders of a batch of rows, and discards
/// the rows that cannot be chosen (`sift`). The remaining rows are added to the grouping in input
/// order (`enter`). Their records are also kept as candidates. After the pass, `choose` takes the
/// positions from each group.
///
/// The chosen records come from the candidates if those were kept and found room: see
/// CandidateStore. Otherwise a second pass reads them.
class Ranking {
 public:
  Ranking(const SelectionContext& selection, const RankingRequest& request)
      : selection_(selection),
        request_(request),
        context_(selection.context()),
        population_(selection.population),
        words_(selection.seed, selection.subset),
        grouping_(context_, budget::ranked::kGrouping.of(selection.memory), what_to_keep()),
        census_(selection, request.columns, request.allotment.quotas()),
        is_piped_(request.reads_once ? population_.scans_whole_records()
                                     : !population_.can_reread()),
        rereading_(is_piped_ ? Rereading::impossible : population_.rereading()),
        drops_candidates_(!is_piped_),
        candidates_(context_, candidate_memory(), rereading_) {
    const bool needs_every_record = request.replace || request.allotment.has_percentage() ||
                                    selection.rest != nullptr || selection.weights != nullptr;
    if (!is_piped_ && (needs_every_record || !population_.scans_whole_records())) {
      candidates_.give_up();
    }
  }

  RankingResult run() {
    census_.scan([this] { return std::make_unique<Batch>(*this); });
    const PositionSpool chosen(*choose(), context_, budget::ranked::kChosen.of(selection_.memory));
    selection_.check_size(chosen.size());
    census_.finish([&](const SelectionContext& watched) { deliver(chosen, watched); });
    return result_;
  }

 private:
  /// A row that `sift` has passed. If `is_member` is true, it goes to the grouping. If
  /// `may_be_chosen` is true, or if the rest needs it, it goes to the candidates.
  struct RankedRow {
    Record record;
    ValueHash group;
    /// The row's random order. With replacement, this holds the bits of the row's weight instead.
    uint64_t order;
    double size;
    bool is_member;
    bool may_be_chosen;
  };

  /// Sifts rows in parallel. Most rows cannot be among the first of their group, and any thread can
  /// tell that from the cutoffs.
  class Batch final : public RowBatch {
   public:
    explicit Batch(Ranking& ranking) : ranking_(ranking) {}

    void take(std::span<const Record> records, std::span<const RowValues> values) override {
      ranking_.sift(records, values, ranked_);
      if (!ranking_.request_.reads_once) return;
      for (const RowValues& row : values)
        available_ += row.is_skipped() ? 0 : amount_of(row.weight);
    }

    void end(Executor& /*executor*/) override {
      for (const RankedRow& row : ranked_) ranking_.enter(row);
      ranked_.clear();
      ranking_.result_.available += std::exchange(available_, 0);
    }

   private:
    Ranking& ranking_;
    std::vector<RankedRow> ranked_;
    Amount available_ = 0;
  };

  /// Which rows of a group the grouping needs.
  enum class Need {
    none,
    /// The rows that may be among the group's first.
    leading,
    /// Every row. A percentage and `_weight` need the size of the group, and draws with replacement
    /// need all the weights.
    all,
  };

  Need need_for(Count count) const {
    if (is_none(count)) return Need::none;
    return request_.replace || count.is_percentage() || selection_.weights != nullptr
               ? Need::all
               : Need::leading;
  }

  Grouping::Keep what_to_keep() const {
    const Allotment& allotment = request_.allotment;
    if (request_.replace || selection_.weights != nullptr ||
        (allotment.has_percentage() && allotment.quotas().empty()))
      return {};
    return [&allotment](const ValueHash& group) {
      const Count count = allotment.of(group);
      return plain_number(count) ? *plain_number(count) * kUnit : kUnlimited;
    };
  }

  void sift(std::span<const Record> records, std::span<const RowValues> rows,
            std::vector<RankedRow>& ranked) const {
    assert(records.back().position - records.front().position + 1 == rows.size());
    // A row's random word depends only on its position, so skipped rows do not affect other rows.
    std::array<uint64_t, SinkBatch::kMostAtOnce> words;
    std::array<uint64_t, SinkBatch::kMostAtOnce> cutoffs;
    words_.fill(records.front().position, std::span(words).first(rows.size()));
    grouping_.find_cutoffs(rows, std::span(cutoffs).first(rows.size()));
    const Allotment& allotment = request_.allotment;
    const Need usual_need = need_for(allotment.of_others());
    const bool has_quotas = !allotment.quotas().empty();
    const bool has_sizes = request_.columns.size.has_value();
    const bool all_are_kept = selection_.rest != nullptr && is_piped_;
    for (size_t i = 0; i < rows.size(); ++i) {
      const ValueHash& group = rows[i].value;
      const Need need = has_quotas ? need_for(allotment.of(group)) : usual_need;
      if (rows[i].is_skipped() || need == Need::none) {
        if (all_are_kept) ranked.push_back({records[i], group, kNever, 0, false, false});
        continue;
      }
      const double weight = has_sizes ? 1 : rows[i].weight;
      const uint64_t order = request_.replace ? std::bit_cast<uint64_t>(weight)
                                              : order_of(words[i], weight, cutoffs[i]);
      const bool leads = request_.replace || order < cutoffs[i];
      const bool may_be_chosen = leads && weight > 0;
      // A row of weight 0 counts as leading until its group has a cutoff. That way, a group with
      // only such rows is still seen, and is reported as short.
      const bool is_member = leads || need == Need::all;
      if (is_member || all_are_kept) {
        ranked.push_back(
            {records[i], group, order, has_sizes ? rows[i].weight : 1, is_member, may_be_chosen});
      }
    }
  }

  void enter(const RankedRow& row) {
    const auto& [position, bytes] = row.record;
    if (row.is_member) {
      grouping_.add(row.group, request_.replace ? Member{position, row.order}
                                                : Member{row.order, position, row.size});
    }
    if (!candidates_.is_complete()) return;
    if (!row.may_be_chosen && selection_.rest == nullptr) return;
    if (drops_candidates_ && !candidates_.fits_in_memory(bytes)) drop_overtaken_candidates();
    candidates_.write(position, bytes, true);
  }

  /// The candidates of a file get half of their memory, since dropping some of them takes the other
  /// half. Those of a pipe spill to disk instead, and get all of it.
  uint64_t candidate_memory() const {
    return budget::ranked::kKeptRecords.of(selection_.memory) / (is_piped_ ? 1 : 2);
  }

  /// Makes room by dropping the candidates that are no longer among the first of their groups.
  void drop_overtaken_candidates() {
    SortingBuffer<uint64_t> leading(context_, budget::ranked::kSortingChosen.of(selection_.memory));
    const auto list = [&](const Member& member) { leading.push(member.payload); };
    drops_candidates_ = grouping_.for_each_leader(list);
    if (drops_candidates_) candidates_.keep_only(*std::move(leading).sorted());
    // If little room was freed, this function would have to run again and again.
    drops_candidates_ &= candidates_.bytes() <= candidate_memory() / 3 * 2;
    if (!drops_candidates_ && rereading_ == Rereading::cheap) candidates_.give_up();
  }

  uint64_t order_of(uint64_t word, double weight, uint64_t cutoff) const {
    if (!request_.columns.weight) return word >> 1;
    if (weight == 0) return kNever;
    // The exponential variate is never less than the uniform one. So if the uniform variate already
    // reaches the cutoff, the row is out, which avoids most logarithms. The word is cast to a
    // signed type because that converts to a double without a branch on the top bit.
    constexpr double kJustUnderUnit = 0x0.fcp-63;  // 63/64 of 2^-63, which outweighs any rounding.
    const double below_uniform =
        static_cast<double>(static_cast<std::int64_t>(word >> 1)) * kJustUnderUnit;
    if (weighted_order(below_uniform, weight) >= cutoff) return kNever;
    return weighted_order(minus_log_complement(open_unit(word)), weight);
  }

  Positions choose() {
    SortingBuffer<uint64_t> chosen(context_, budget::ranked::kSortingChosen.of(selection_.memory));
    selection_.report.external_sort = grouping_.has_spilled();
    const Allotment& allotment = request_.allotment;
    PooledShare pooled(allotment.of_others(), census_.records_without_quota(), selection_.seed);
    std::move(grouping_).drain([&](const ValueHash& group, const Spool& members) {
      const bool is_pooled = allotment.of_others().is_percentage() && !allotment.has_quota(group);
      const Count asked = is_pooled ? Count(pooled.of_next_group(members.size() / sizeof(Member)))
                                    : allotment.of(group);
      const Census::Outcome outcome =
          is_none(asked) ? Census::Outcome() : choose_among(members, asked, chosen);
      census_.add(group, outcome);
      if (selection_.weights != nullptr)
        selection_.weights->set(group, members.size() / sizeof(Member), outcome.taken);
      result_.is_met &= !outcome.is_short;
    });
    return std::move(chosen).sorted();
  }

  /// Each group draws under its own seed, which follows from the position of its first record.
  uint64_t seed_of_group(const Spool& members) const {
    const uint64_t first = members.value_at<Member>(0).order;
    const RowSubset* subset = selection_.subset;
    return Words{selection_.seed,
                 Purpose::group_seeds}[subset != nullptr ? subset->whole_position(first) : first];
  }

  Census::Outcome choose_among(const Spool& members, Count asked, SortingBuffer<uint64_t>& chosen) {
    const uint64_t records = members.size() / sizeof(Member);
    const uint64_t count = asked.of(records);
    const uint64_t before = chosen.pushed();
    bool is_short = false;
    if (request_.replace) {
      choose_with_replacement(members, count, seed_of_group(members), context_,
                              budget::ranked::kDraws.of(selection_.memory), chosen);
    } else {
      const Amount reached = request_.upsample
                                 ? choose_in_rounds(members, count * kUnit, context_, chosen)
                                 : choose_first(members, count * kUnit, chosen);
      result_.taken += reached;
      is_short = reached < count * kUnit;
    }
    const uint64_t taken = chosen.pushed() - before;
    if (taken == 0) return {.is_short = true, .gave_all = count > 0};
    if (!is_short) return {.taken = taken};
    return {.taken = taken,
            .is_short = true,
            .gave_all = true,
            .example_position = members.value_at<Member>(0).payload};
  }

  void deliver(const PositionSpool& chosen, const SelectionContext& selection) const {
    if (candidates_.is_complete()) {
      Dispatcher dispatcher(chosen.open(), selection.selected, selection.rest, context_);
      return candidates_.replay(dispatcher);
    }
    selection.deliver([&] { return chosen.open(); },
                      density_of(chosen.size(), population_.counted_records().value()),
                      request_.replace || request_.upsample ? Repeats::keep : Repeats::drop);
  }

  const SelectionContext& selection_;
  const RankingRequest& request_;
  Context& context_;
  Population& population_;
  RankWords words_;
  Grouping grouping_;
  Census census_;
  RankingResult result_;
  bool is_piped_;
  Rereading rereading_;
  bool drops_candidates_;
  CandidateStore candidates_;
};

}  // namespace

RankingResult choose_by_rank(const SelectionContext& selection, const RankingRequest& request) {
  return Ranking(selection, request).run();
}

}  // namespace ladle
