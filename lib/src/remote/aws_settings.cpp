#include "remote/aws_settings.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "remote/address.hpp"
#include "remote/aws_file.hpp"
#include "storage/file.hpp"

namespace ladle::remote {
namespace {

constexpr std::string_view kExportCommand =
    "eval \"$(aws configure export-credentials --format env)\"";

/// ~/.aws/credentials or ~/.aws/config. A missing file counts as empty.
struct SharedFile : AwsFile {
  SharedFile(const char* variable, std::string_view usual_name) : path(first_variable({variable})) {
    // A variable that is set but empty names no file.
    if (std::getenv(variable) == nullptr) path = fmt::format("~/.aws/{}", usual_name);
    if (path.starts_with("~/")) path.replace(0, 1, first_variable({"HOME"}));
    const std::optional<FileStatus> status = FileStatus::of(path);
    if (!status && (path.starts_with('~') || path.find('$') != std::string::npos)) {
      throw UsageError(fmt::format("{} must be a plain path, without $ or ~NAME", variable));
    }
    if (!status || !status->is_regular()) return;
    if (status->size > kMiB) throw UsageError(printable(path) + " is over the limit of 1 MiB");
    std::string text(status->size, '\0');
    Ledger uncounted(kPageSize);
    File::open_to_read(FileSystem::kernel(), path).read_at(0, text, uncounted.head);
    static_cast<AwsFile&>(*this) = parse(text);
  }

  void refuse_bad_line() const {
    if (!bad_line) return;
    throw UsageError(fmt::format(
        "{}: line {} is no setting, or repeats a name, so the AWS keys are in doubt; correct it",
        printable(path), *bad_line));
  }

  std::string path;
};

std::string name_of_profile() {
  const std::string name = first_variable({"AWS_PROFILE", "AWS_DEFAULT_PROFILE"});
  // botocore prefers AWS_DEFAULT_PROFILE, and AWS's other tools prefer AWS_PROFILE.
  if (name != first_variable({"AWS_DEFAULT_PROFILE", "AWS_PROFILE"})) {
    throw UsageError("AWS_PROFILE and AWS_DEFAULT_PROFILE name different profiles; unset one");
  }
  return name.empty() ? "default" : name;
}

std::string value_in(const AwsSettingsByName* section, const std::string& name) {
  return section != nullptr && section->contains(name) ? section->at(name) : "";
}

/// The profile in use, which has a section in either file or in both.
class Profile {
 public:
  Profile()
      : in_credentials_(credentials_.find(name_)), in_config_(config_.find("profile", name_)) {
    if (name_ != "default" && in_credentials_ == nullptr && in_config_ == nullptr) {
      throw UsageError(
          fmt::format("there is no AWS profile {}, as [NAME] in {} or as [profile NAME] in {}; "
                      "correct AWS_PROFILE, or unset it",
                      quote(name_), printable(credentials_.path), printable(config_.path)));
    }
  }

  /// The variables come first, then the credentials file, and then the config file.
  std::string setting(std::initializer_list<const char*> variables, const std::string& name) const {
    std::string value = first_variable(variables);
    if (!value.empty()) return value;
    return value_in(has(in_credentials_, name) ? in_credentials_ : in_config_, name);
  }

  std::string endpoint() const {
    if (lower_case(setting({"AWS_IGNORE_CONFIGURED_ENDPOINT_URLS"},
                           "ignore_configured_endpoint_urls")) == "true") {
      return "";
    }
    std::string from_variable = first_variable({"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"});
    if (!from_variable.empty()) return from_variable;
    const std::string services_name = setting({}, "services");
    const AwsSettingsByName* const services = config_.find("services", services_name);
    if (!services_name.empty() && services == nullptr) {
      throw UsageError(fmt::format("{} lacks the services {}, which the AWS profile {} names",
                                   printable(config_.path), quote(services_name), quote(name_)));
    }
    const std::string own = value_in(services, "s3.endpoint_url");
    return own.empty() ? setting({}, "endpoint_url") : own;
  }

  /// Tries botocore's sources of credentials in botocore's order. The access key, the secret key
  /// and the session token all come from the same section.
  void find_keys(AwsSettings& settings) const {
    credentials_.refuse_bad_line();
    config_.refuse_bad_line();
    refuse_setting("role_arn", "assumes a role");
    if (!setting({"AWS_WEB_IDENTITY_TOKEN_FILE"}, "web_identity_token_file").empty()) {
      refuse("uses a web identity");
    }
    refuse_setting("sso_role_name", "uses a single sign-on");
    refuse_setting("sso_account_id", "uses a single sign-on");
    const AwsSettingsByName* section = in_credentials_;
    if (!has(section, "aws_access_key_id")) {
      refuse_setting("login_session", "uses a login session");
      refuse_setting("credential_process", "runs a credential process");
      section = in_config_;
    }
    settings.access_key = value_in(section, "aws_access_key_id");
    settings.secret_key = value_in(section, "aws_secret_access_key");
    settings.session_token = value_in(
        section, has(section, "aws_security_token") ? "aws_security_token" : "aws_session_token");
    if (settings.access_key.empty() && name_ != "default") {
      throw UsageError(fmt::format("the AWS profile {} has no aws_access_key_id in {} or {}",
                                   quote(name_), printable(credentials_.path),
                                   printable(config_.path)));
    }
    if (!settings.access_key.empty() && settings.secret_key.empty()) {
      throw UsageError(fmt::format(
          "the AWS profile {} lacks aws_secret_access_key in the file that has its access key",
          quote(name_)));
    }
  }

 private:
  static bool has(const AwsSettingsByName* section, const std::string& name) {
    return section != nullptr && section->contains(name);
  }

  void refuse_setting(const std::string& name, std::string_view way) const {
    if (has(in_credentials_, name) || has(in_config_, name)) refuse(way);
  }

  [[noreturn]] void refuse(std::string_view way) const {
    throw UsageError(fmt::format("the AWS profile {} {}, which ladle cannot; first run: {}",
                                 quote(name_), way, kExportCommand));
  }

  const SharedFile credentials_{"AWS_SHARED_CREDENTIALS_FILE", "credentials"};
  const SharedFile config_{"AWS_CONFIG_FILE", "config"};
  const std::string name_ = name_of_profile();
  const AwsSettingsByName* in_credentials_;
  const AwsSettingsByName* in_config_;
};

void find_keys(const Profile& profile, AwsSettings& settings) {
  settings.access_key = first_variable({"AWS_ACCESS_KEY_ID"});
  settings.secret_key = first_variable({"AWS_SECRET_ACCESS_KEY"});
  settings.session_token = first_variable({"AWS_SECURITY_TOKEN", "AWS_SESSION_TOKEN"});
  if (settings.access_key.empty()) profile.find_keys(settings);
  if (settings.access_key.empty()) {
    throw UsageError(fmt::format(
        "there are no AWS credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or "
        "AWS_PROFILE; for public data, give --no-sign-request; for a role, first run: {}",
        kExportCommand));
  }
  if (settings.secret_key.empty()) {
    throw UsageError("the AWS access key lacks its secret; set AWS_SECRET_ACCESS_KEY");
  }
  settings.session_token = trimmed(settings.session_token);
  check_fits_a_header(settings.access_key, "the AWS access key");
  check_fits_a_header(settings.session_token, "the AWS session token");
}

}  // namespace

AwsSettings AwsSettings::find(bool signs) {
  const Profile profile;
  AwsSettings settings{.region = profile.setting({"AWS_REGION", "AWS_DEFAULT_REGION"}, "region"),
                       .endpoint = profile.endpoint(),
                       .ca_bundle = profile.setting({"AWS_CA_BUNDLE"}, "ca_bundle")};
  if (signs) find_keys(profile, settings);
  return settings;
}

}  // namespace ladle::remote
