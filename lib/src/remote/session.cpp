#include "remote/session.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"

namespace ladle::remote {
namespace {

unsigned connections_of(const InputOptions& options, uint64_t memory) {
  constexpr uint64_t kUsual = 64;
  const uint64_t affordable =
      std::min(spare_descriptors() / 2, kUsual + budget::remote::kConnections.of(memory) /
                                                     budget::remote::kBytesPerConnection);
  return static_cast<unsigned>(
      std::max<uint64_t>(std::min<uint64_t>(options.connections.value_or(kUsual), affordable), 1));
}

Clock::duration timeout_from_environment() {
  constexpr double kDay = 86'400;
  const std::string text = first_variable({"LADLE_HTTP_TIMEOUT"});
  if (text.empty()) return std::chrono::seconds(30);
  char* end = nullptr;
  const double seconds = std::strtod(text.c_str(), &end);
  if (*end != '\0' || !(seconds > 0)) {
    throw UsageError("LADLE_HTTP_TIMEOUT must be a number of seconds, not " + quote(text));
  }
  return std::chrono::ceil<Clock::duration>(std::chrono::duration<double>(std::min(seconds, kDay)));
}

}  // namespace

Session::Session(const InputOptions& options, uint64_t memory, ThreadPool& pool, RemoteMeter& meter)
    : signs_(options.sign_request),
      record_end_(options.nul_terminated ? '\0' : '\n'),
      heads_(budget::remote::kHeads.of(memory + budget::remote::kAllowance)),
      metadata_(budget::remote::kMetadata.of(memory + budget::remote::kAllowance)),
      ahead_(budget::remote::kAhead.of(memory + budget::remote::kAllowance)),
      client_(connections_of(options, memory), timeout_from_environment(), pool, meter) {}

Session& Session::of(const InputOptions& options, const Context& context) {
  return static_cast<Session&>(context.network([&] {
    return std::make_unique<Session>(options, context.network_memory(), context.pool(),
                                     context.ledger().remote);
  }));
}

Session& Session::prepared(const InputOptions& options, Context& context) {
  if (context.connections() == 0) context.reserve_for_network();
  return of(options, context);
}

const S3Service& Session::s3() {
  const Lock lock(mutex_);
  if (!s3_) s3_.emplace(AwsSettings::find(signs_));
  return *s3_;
}

std::shared_ptr<Address> Session::address_of(const std::filesystem::path& location) {
  if (scheme_of(location.native()) != "s3") return http_address(location);
  return s3().object(S3Name::of_object(location.native()));
}

Uploader& Session::uploader(const Context& context) {
  const S3Service& service = s3();
  const Lock lock(mutex_);
  if (!uploader_) uploader_.emplace(service, client_, context.pool(), context);
  return *uploader_;
}

void Session::note_head(uint64_t used, uint64_t size) {
  // If the next object may be small enough to arrive whole, request the maximum. That saves the
  // requests for its fingerprint and its records. But without memory to cache it, the object would
  // be fetched twice.
  const bool may_come_whole =
      size <= 2 * kOpeningBytes && heads_.used() + kOpeningBytes <= heads_.limit();
  head_bytes_ = may_come_whole ? kOpeningBytes : std::clamp(used, kPageSize, kOpeningBytes);
}

void Session::note_absent(const std::filesystem::path& location) {
  const Lock lock(mutex_);
  absent_.insert(location);
}

bool Session::is_known_absent(const std::filesystem::path& location) {
  const Lock lock(mutex_);
  return absent_.contains(location);
}

}  // namespace ladle::remote
