#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ladle::remote {

/// A setting that is indented under "s3 =" has a name such as "s3.endpoint_url".
using AwsSettingsByName = std::map<std::string, std::string>;

/// ~/.aws/config or ~/.aws/credentials, as botocore reads them with Python's configparser.
struct AwsFile {
  struct Section {
    /// The text between the brackets.
    std::string title;
    /// These include the settings of the section [DEFAULT].
    AwsSettingsByName settings;

    bool operator==(const Section&) const = default;
  };

  std::vector<Section> sections;
  /// The number of the first line that botocore would refuse. Such lines are skipped.
  std::optional<size_t> bad_line;

  static AwsFile parse(std::string_view text);

  /// For a credentials file: returns the section with that title, or null if there is none.
  const AwsSettingsByName* find(std::string_view title) const;
  /// For a config file: returns the last section of that kind and name, such as [profile a] or
  /// [services "a b"]. Returns null if there is none.
  const AwsSettingsByName* find(std::string_view kind, std::string_view name) const;
};

}  // namespace ladle::remote
