#pragma once

#include <string>

namespace ladle::remote {

/// What botocore would use, as far as variables and the shared files say.
struct AwsSettings {
  std::string access_key;
  std::string secret_key;
  std::string session_token;
  std::string region;
  /// Empty for AWS itself.
  std::string endpoint;
  std::string ca_bundle;

  /// The keys stay empty unless it `signs`. Throws UsageError if they are then missing, or if
  /// botocore would get them in a way that ladle cannot follow.
  static AwsSettings find(bool signs);
};

}  // namespace ladle::remote
