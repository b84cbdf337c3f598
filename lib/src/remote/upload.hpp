#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "base/mutex.hpp"
#include "remote/s3.hpp"
#include "remote/s3_call.hpp"

namespace ladle::remote {

/// Makes blocking requests that change objects. Thread-safe.
struct S3Writer {
  const S3Service& service;
  Client& client;
  /// Called periodically during a request. It may throw.
  std::function<void()> check_in;

  S3Reply call(const S3Name& name, std::string_view query, SignedRequest request,
               RequestBody body = {}, std::string_view result = {}) const;

  struct OpenUpload {
    S3Name name;
    std::string id;
  };
  /// Lists the uploads that are neither completed nor aborted, of the keys with this prefix.
  std::vector<OpenUpload> open_uploads(const S3Name& prefix) const;

  /// These two succeed if there is nothing to abort or to remove.
  void abort(const OpenUpload& upload) const;
  void remove(const S3Name& name) const;
};

/// One multipart upload. Its object appears only with `complete`. Every call blocks, and parts may
/// be put on several threads at once.
class Upload {
 public:
  /// With an `id`, this object adds parts to an upload that another process has begun.
  explicit Upload(S3Name name, std::string id = "") : name_(std::move(name)), id_(std::move(id)) {}

  const S3Name& name() const { return name_; }

  /// The first call begins the upload.
  std::string id(const S3Writer& writer);

  /// Parts are numbered from 1.
  void put_part(const S3Writer& writer, uint64_t number, RequestBody body);

  /// The numbers and the ETags of the parts, as text that `add_parts` takes.
  std::string parts() const;
  void add_parts(std::string_view parts);

  void complete(const S3Writer& writer);
  /// Does nothing unless the upload has begun and is not complete.
  void abort(const S3Writer& writer);

 private:
  void abort_lost_twins(const S3Writer& writer, const std::string& own_id) const;

  S3Name name_;
  Mutex id_mutex_;
  std::string id_ LADLE_GUARDED_BY(id_mutex_);
  std::string mark_ LADLE_GUARDED_BY(id_mutex_);
  std::atomic<bool> has_ended_ = false;
  mutable Mutex parts_mutex_;
  std::map<uint64_t, std::string> etags_ LADLE_GUARDED_BY(parts_mutex_);
};

}  // namespace ladle::remote
