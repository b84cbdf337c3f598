#include "storage/local/shared_writing.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "base/text.hpp"
#include "storage/context.hpp"
#include "storage/file.hpp"

namespace ladle {
namespace {

File open_shared_file(const Location& path, int flags, const std::string& name,
                      FileSystem& system) {
  const int descriptor =
      retrying([&] { return system.open(path.c_str(), O_WRONLY | flags, 0600); });
  if (descriptor < 0) {
    throw_io_error(name, "write", errno,
                   errno == ENOENT ? "the client and all workers must see this folder" : "");
  }
  return {system, descriptor, name, "free some space, or write elsewhere"};
}

/// The ticket is the output's hidden name. The file is never created here, so a worker that is
/// late cannot bring back an output that the client has removed.
class FileDelegate final : public DelegateSink {
 public:
  FileDelegate(const Location& file, const Delegation& delegation, FileSystem& system)
      : DelegateSink(printable(file.native())),
        file_(open_shared_file(delegation.ticket, 0, name(), system)),
        end_(delegation.offset),
        written_back_(end_),
        is_whole_(delegation.alignment == 0) {
    if (lseek(file_.descriptor(), static_cast<off_t>(end_), SEEK_SET) < 0)
      throw_io_error(name(), "write", errno);
  }

  void write(std::string_view bytes) override {
    file_.write(bytes);
    end_ += bytes.size();
    if (end_ - written_back_ >= File::kWriteBackBytes) write_back();
  }

  void set_aside() override { finish(); }

  /// The client syncs the file. Closing it sends the bytes to a file server.
  void finish() override {
    if (!file_.is_open()) return;
    if (is_whole_ && ftruncate(file_.descriptor(), static_cast<off_t>(end_)) != 0)
      throw_io_error(name(), "write", errno);
    write_back();
    file_.close();
  }

  std::string receipt() override {
    finish();
    return "";
  }

 private:
  void write_back() { file_.start_writing_back(std::exchange(written_back_, end_), end_); }

  File file_;
  uint64_t end_;
  uint64_t written_back_;
  bool is_whole_;
};

class SharedScratchFile final : public ByteSink {
 public:
  SharedScratchFile(const Location& file, FileSystem& system)
      : ByteSink(printable(file.native())),
        file_(open_shared_file(file, O_CREAT | O_EXCL, name(), system)) {}

  void write(std::string_view bytes) override { file_.write(bytes); }
  bool restart() override { return false; }
  void publish() override { file_.close(); }
  void withdraw() noexcept override {}

 private:
  File file_;
};

void make_private_folder(const Location& folder, Context& /*context*/) {
  if (mkdir(folder.c_str(), 0700) != 0)
    throw_io_error(printable(folder.parent_path().native()), "write", errno);
}

void remove_private_folder(const Location& folder, Context& /*context*/) {
  // Rename the folder first, so that a step that is still running cannot add files to it.
  const Location old = folder.native() + ".old";
  std::error_code error;
  std::filesystem::rename(folder, old, error);
  if (!error) std::filesystem::remove_all(old, error);
  if (error) throw_io_error(printable(folder.native()), "remove", error.value());
}

}  // namespace

constexpr SharedWriting kLocalSharedWriting{
    .open_delegate = [](const Location& file, const Delegation& delegation,
                        Context& context) -> std::unique_ptr<DelegateSink> {
      return std::make_unique<FileDelegate>(file, delegation, context.system());
    },
    .make_folder = make_private_folder,
    .create_scratch = [](const Location& file, Context& context) -> std::unique_ptr<ByteSink> {
      return std::make_unique<SharedScratchFile>(file, context.system());
    },
    .remove_folder = remove_private_folder};

}  // namespace ladle
