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

  /// "s3://bucket/key", in which nothing is escaped. Throws UsageError.
  static S3Name parse(std::string_view location);
  std::string location() const { return "s3://" + bucket + "/" + key; }
};

/// Turns the names of S3 into addresses.
class S3Service {
 public:
  /// Throws UsageError.
  explicit S3Service(const AwsSettings& settings);

  std::shared_ptr<Address> object(const S3Name& name) const;
  /// Of the keys that begin with that of `prefix`. `continuation` is empty for the first page.
  std::shared_ptr<Address> listing(const S3Name& prefix, std::string_view continuation) const;

 private:
  /// Without a slash at its end, if the bucket is part of the path.
  Url url_of(const std::string& bucket) const;

  std::optional<Url> endpoint_;
  bool knows_region_;
  std::shared_ptr<const Credentials> credentials_;
};

}  // namespace ladle::remote
