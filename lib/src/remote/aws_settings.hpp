#pragma once

#include <string>

namespace ladle::remote {

/// The settings that botocore would take from environment variables and the shared files.
struct AwsSettings {
  std::string access_key;
  std::string secret_key;
  std::string session_token;
  std::string region;
  /// Empty for AWS itself.
  std::string endpoint;
  std::string ca_bundle;

  /// The keys are looked up only if `signs` is true. In that case, this throws UsageError if they
  /// are missing, or if botocore would get them in a way that ladle does not support.
  static AwsSettings find(bool signs);
};

}  // namespace ladle::remote
