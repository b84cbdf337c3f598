#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "remote/address.hpp"
#include "remote/aws_settings.hpp"

namespace ladle::remote {

struct S3Name {
  std::string bucket;
  std::string key;

  /// Parses "s3://bucket/key". The text is taken literally, without escapes. Throws UsageError.
  static S3Name parse(std::string_view location);
  /// Like `parse`, but refuses the name of a folder.
  static S3Name of_object(std::string_view location);
  std::string location() const { return "s3://" + bucket + "/" + key; }
};

/// Turns S3 names into addresses.
class S3Service {
 public:
  /// Throws UsageError.
  explicit S3Service(const AwsSettings& settings);

  std::shared_ptr<Address> object(const S3Name& name) const;
  /// Returns the address of a request that changes an object, or of one about its bucket if the key
  /// is empty. `query` must be escaped.
  std::shared_ptr<Address> for_writing(const S3Name& name, std::string_view query) const;
  /// Returns the address of a listing of the keys that begin with `prefix.key`. `continuation` is
  /// empty for the first page.
  std::shared_ptr<Address> listing(const S3Name& prefix, std::string_view continuation) const;

 private:
  /// Returns the bucket's URL. If the bucket is part of the path, the URL does not end with a
  /// slash.
  Url url_of(const std::string& bucket) const;

  std::optional<Url> endpoint_;
  bool knows_region_;
  std::shared_ptr<const Credentials> credentials_;
};

}  // namespace ladle::remote
