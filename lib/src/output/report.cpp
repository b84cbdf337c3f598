#include "ladle/report.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include <cmath>

#include "base/text.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const IoCount& count) {
  return {{"blocks", count.blocks}, {"bytes", count.bytes}, {"requests", count.requests}};
}

Json or_null(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

/// A whole number is written without a fraction.
Json json_of(double amount) {
  return amount == std::floor(amount) && amount < 0x1p63 ? Json(static_cast<uint64_t>(amount))
                                                         : Json(amount);
}

std::string describe(double amount) {
  return amount < 0x1p63 && amount == std::floor(amount)
             ? with_commas(static_cast<uint64_t>(amount))
             : fmt::format("{:.9g}", amount);
}

std::string describe(const SourceReport& source, bool has_sizes) {
  return fmt::format("{} {}: {}{}, passes {:.3g}{}", source.share, quote(source.path),
                     counted(source.sampled, "record"),
                     has_sizes ? " of size " + describe(source.amount) : "", source.passes,
                     source.held_out > 0 ? "; " + with_commas(source.held_out) + " held out" : "");
}

std::string describe(const IoCount& count) {
  return fmt::format("{}, {} in {}", counted(count.blocks, "block"), readable_size(count.bytes),
                     counted(count.requests, "request"));
}

std::string ratio(uint64_t count, uint64_t bound) {
  if (bound == 0) return "";
  return fmt::format(" ({:.2f}x)", static_cast<double>(count) / static_cast<double>(bound));
}

/// The lines that hold the job's I/O against its bound: first all that was read, and then the
/// fetch.
std::string comparison(const Report& report) {
  const IoReport& io = report.io;
  std::string text = fmt::format("{} read against min(m, n/B) = min({}, {}) = {}{}\n",
                                 counted(io.read_blocks, "block"), with_commas(report.sampled),
                                 with_commas(io.input_blocks), with_commas(io.bound_blocks),
                                 ratio(io.read_blocks, io.bound_blocks));
  if (const auto& pages = io.pages) {
    const char* const about = pages->is_estimate ? "about " : "";
    text += fmt::format("{} of {}{} fetched against min(m, n/B) for each column = {}{}{}\n",
                        with_commas(pages->fetched), about, counted(pages->input, "page"), about,
                        with_commas(pages->bound), ratio(pages->fetched, pages->bound));
  } else if (io.fetch.blocks > 0) {
    text += fmt::format("{} of them for fetching the sample{}\n", with_commas(io.fetch.blocks),
                        ratio(io.fetch.blocks, io.bound_blocks));
  }
  if (io.avoidable_blocks == 0) return text;
  return text + fmt::format("'ladle index' would save up to {} of them\n",
                            with_commas(io.avoidable_blocks));
}

}  // namespace

std::string to_json(const Report& report) {
  const IoReport& io = report.io;
  Json fetch = json_of(io.fetch);
  fetch["needed_blocks"] = io.fetch.needed_blocks;
  fetch["backward_seeks"] = io.fetch.backward_seeks;
  Json json = {
      {"records", report.records},
      {"sampled", report.sampled},
      {"skipped", report.skipped},
      // A string, because many JSON readers round large integers.
      {"seed", report.seed ? Json(std::to_string(*report.seed)) : Json()},
      {"generator", or_null(report.generator)},
      {"complement", report.complement},
      {"external_sort", report.external_sort},
      {"strategy", or_null(report.strategy)},
      {"block_size", report.block_size},
      {"io",
       {{"bound_blocks", io.bound_blocks},
        {"input_blocks", io.input_blocks},
        {"read_blocks", io.read_blocks},
        {"avoidable_blocks", io.avoidable_blocks},
        {"fetch", fetch},
        {"scan", json_of(io.scan)},
        {"index", json_of(io.index)},
        {"scratch", json_of(io.scratch)},
        {"head", json_of(io.head)},
        {"decoded_bytes", io.decoded_bytes},
        {"backend", or_null(io.backend)},
        {"kernel_read_bytes", io.kernel_read_bytes ? Json(*io.kernel_read_bytes) : Json()}}},
      {"seconds",
       {{"count", report.seconds.count},
        {"positions", report.seconds.positions},
        {"fetch", report.seconds.fetch},
        {"total", report.seconds.total}}},
      {"peak_memory_bytes", report.peak_memory_bytes}};
  if (const auto& pages = io.pages) {
    json["io"]["pages"] = {{"fetched", pages->fetched},
                           {"bound", pages->bound},
                           {"input", pages->input},
                           {"is_estimate", pages->is_estimate}};
  }
  if (const auto& remote = io.remote) {
    json["io"]["remote"] = {
        {"requests", remote->requests}, {"bytes", remote->bytes}, {"retries", remote->retries}};
    if (remote->sent_bytes > 0) json["io"]["remote"]["sent_bytes"] = remote->sent_bytes;
  }
  if (!report.parts.empty()) json["parts"] = report.parts;
  if (report.shards > 0) json["shards"] = report.shards;
  if (report.matched) json["matched"] = *report.matched;
  if (report.amount) json["amount"] = json_of(*report.amount);
  for (const SourceReport& source : report.sources) {
    json["sources"].push_back({{"path", source.path},
                               {"share", source.share},
                               {"records", source.records},
                               {"matched", source.matched},
                               {"held_out", source.held_out},
                               {"sampled", source.sampled},
                               {"amount", json_of(source.amount)},
                               {"passes", source.passes}});
  }
  for (const auto& [value, records, sampled] : report.groups) {
    json["groups"].push_back({{"value", value}, {"records", records}, {"sampled", sampled}});
  }
  if (!report.groups.empty()) json["has_more_groups"] = report.has_more_groups;
  if (const auto& probe = report.probe) {
    json["probe"] = {{"records_low", probe->records_low},
                     {"records_high", probe->records_high},
                     {"examined_blocks", probe->examined_blocks},
                     {"cap", probe->cap},
                     {"cap_is_certain", probe->cap_is_certain},
                     {"unseen_share", probe->unseen_share},
                     {"restarts", probe->restarts}};
  }
  return json.dump(2, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
}

std::string to_text(const Report& report) {
  const IoReport& io = report.io;
  const bool is_estimate = report.probe && report.probe->cap == 0;
  std::string text = report.strategy.empty() || is_estimate ? "" : comparison(report);
  const auto line = [&](std::string_view label, std::string_view value) {
    text += fmt::format("  {:<10} {}\n", label, value);
  };
  if (report.seed && !is_estimate) {
    line("sample", fmt::format("{} of {}, seed {}", with_commas(report.sampled),
                               counted(report.records, "record"), *report.seed));
  } else {
    line("records", with_commas(report.records));
  }
  if (const auto& probe = report.probe) {
    line("estimate",
         fmt::format("{} to {} records (95%), from {}", with_commas(probe->records_low),
                     with_commas(probe->records_high), counted(probe->examined_blocks, "block")));
    if (probe->cap > 0) {
      line("cap",
           fmt::format(
               "{} to a block; {}", counted(probe->cap, "record"),
               probe->cap_is_certain
                   ? "certain"
                   : fmt::format(
                         "uniformity rests on it, and under {:.2g}% of blocks may exceed it unseen",
                         100 * probe->unseen_share)));
    }
  }
  if (report.matched) line("matched", counted(*report.matched, "record"));
  if (report.amount) line("amount", describe(*report.amount));
  for (std::string_view label = "sources"; const SourceReport& source : report.sources) {
    line(std::exchange(label, ""), describe(source, report.amount.has_value()));
  }
  if (report.skipped > 0) line("skipped", counted(report.skipped, "record"));
  if (!report.parts.empty()) line("parts", fmt::format("{}", fmt::join(report.parts, " + ")));
  if (report.shards > 0) line("shards", with_commas(report.shards));
  for (std::string_view label = "groups"; const auto& [value, records, sampled] : report.groups) {
    line(std::exchange(label, ""),
         fmt::format("{}: {} of {}", quote(value), with_commas(sampled), with_commas(records)));
  }
  if (report.has_more_groups) line("", "and more");
  if (!report.generator.empty()) {
    line("positions",
         fmt::format("{}{}, {}", report.generator, report.complement ? ", complement" : "",
                     report.external_sort ? "sorted on disk" : "in memory"));
  }
  if (!report.strategy.empty()) {
    line("strategy",
         fmt::format("{}, B = {}{}{}", report.strategy, readable_size(report.block_size),
                     io.backend.empty() ? "" : ", ", io.backend));
  }
  if (io.fetch.requests > 0) {
    line("fetch",
         fmt::format("{}; {} needed; {}", describe(io.fetch), with_commas(io.fetch.needed_blocks),
                     counted(io.fetch.backward_seeks, "backward seek")));
  }
  for (const auto& [label, count] :
       {std::pair("scan", io.scan), std::pair("index", io.index), std::pair("scratch", io.scratch),
        std::pair("head", io.head)}) {
    if (count.requests > 0) line(label, describe(count));
  }
  if (const auto& remote = io.remote) {
    line("remote", fmt::format("{} in {}, {} repeated", readable_size(remote->bytes),
                               counted(remote->requests, "request"), with_commas(remote->retries)));
    if (remote->sent_bytes > 0) line("uploaded", readable_size(remote->sent_bytes));
  }
  if (io.decoded_bytes > 0) line("decoded", readable_size(io.decoded_bytes));
  if (io.kernel_read_bytes) {
    line("kernel", readable_size(*io.kernel_read_bytes) + " read from storage");
  }
  line("time",
       fmt::format("{:.3f} s: count {:.3f}, positions {:.3f}, fetch {:.3f}", report.seconds.total,
                   report.seconds.count, report.seconds.positions, report.seconds.fetch));
  line("memory", readable_size(report.peak_memory_bytes) + " at the peak");
  return text;
}

}  // namespace ladle
