#pragma once

#include <map>
#include <string>
#include <string_view>

namespace ladle::remote {

/// The sections of ~/.aws/config or ~/.aws/credentials, each with its settings. One that is
/// indented under "s3 =" is named "s3.endpoint_url".
using AwsSection = std::map<std::string, std::string>;
using AwsFile = std::map<std::string, AwsSection>;

/// Lines that it does not understand are passed over.
AwsFile parse_aws_file(std::string_view text);

/// What AWS's own tools would use, as far as variables and the shared files say.
struct AwsSettings {
  std::string access_key;
  std::string secret_key;
  std::string session_token;
  std::string region;
  /// Empty for AWS itself.
  std::string endpoint;
  std::string ca_bundle;

  /// The keys stay empty unless it `signs`. Throws UsageError if they are then missing.
  static AwsSettings find(bool signs);
};

}  // namespace ladle::remote
