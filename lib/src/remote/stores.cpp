#include "remote/object_list.hpp"
#include "remote/remote_source.hpp"
#include "remote/s3_output.hpp"
#include "remote/session.hpp"

namespace ladle {
namespace {

void prepare_network(const InputOptions& options, Context& context) {
  remote::Session::prepared(options, context);
}

void note_absent_object(const Location& object, const InputOptions& options, Context& context) {
  remote::Session::of(options, context).note_absent(object);
}

}  // namespace

constexpr Store kHttpStore{.schemes = "http https",
                           .is_remote = true,
                           .open = open_remote_source,
                           .find_index = look_for_remote,
                           .prepare = prepare_network};

constexpr Store kS3Store{.schemes = "s3",
                         .is_remote = true,
                         .open = open_remote_source,
                         .create = create_s3_object,
                         .names_with_prefix = objects_with_prefix,
                         .remove = remove_s3_object,
                         .shared_writing = &kS3SharedWriting,
                         .is_folder = needs_listing,
                         .list = list_objects,
                         .first_names = first_keys_under,
                         .find_index = look_for_remote,
                         .note_absent = note_absent_object,
                         .prepare = prepare_network};

}  // namespace ladle
