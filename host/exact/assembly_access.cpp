// Rank 0 sends the random point and the addresses of its files, and each other rank answers with
// what it can do. The ranks go on when all have answered.
#include "exact/assembly_access.hpp"

#include <fcntl.h>

#include <array>
#include <filesystem>
#include <tuple>
#include <utility>

#include "io/shared_files.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::exact {
namespace {

/// An address is a file's absolute path, and its identity on rank 0. An empty path stands for no
/// file.
struct FileAddress {
  std::string path;
  io::FileIdentity identity{};

  static void append(jobs::Part& words, const std::string& path) {
    jobs::append_list(words, path.empty() ? path : std::filesystem::absolute(path).string());
    jobs::append_list(words, std::array{io::identity_of(path).value_or(io::FileIdentity{})});
  }
  static FileAddress take(jobs::PartReader& reader) {
    // The elements of a braced list are evaluated in order.
    return {std::string(reader.text()), reader.values<io::FileIdentity>().at(0)};
  }
};

std::unique_ptr<jobs::WorkFolder> open_folder(const FileAddress& manifest, const TableJob& job) {
  const std::optional<io::FileIdentity> ours = io::identity_of(manifest.path);
  if (!ours || !io::is_same_finished_file(*ours, manifest.identity)) return nullptr;
  return std::make_unique<jobs::WorkFolder>(std::filesystem::path(manifest.path).parent_path(), job,
                                            jobs::WorkFolder::Open::existing);
}

/// Returns false if there is a file at the address on rank 0, and this rank may not write it.
bool open_to_write(const FileAddress& address, io::Descriptor& file, bool& must_sync) {
  if (address.path.empty()) return true;
  const std::optional<io::FileIdentity> ours = io::identity_of(address.path);
  if (!ours || !io::may_write_together(*ours, address.identity)) return false;
  must_sync = !io::are_on_one_machine(*ours, address.identity);
  file.reset(::open(address.path.c_str(), O_WRONLY | O_CLOEXEC));
  return file.get() >= 0;
}

}  // namespace

AssemblyAccess::Abilities AssemblyAccess::own_abilities(const AssemblySizes& sizes) const {
  return {reader ? 1U : 0U, files ? 1U : 0U, u32(sizes.threads / sizes.threads_in_a_unit),
          u32(sizes.most_unit_blocks)};
}

AssemblyAccess::AssemblyAccess(ResidueReader residues, const std::string& folder,
                               Destination& destination, const RandomPoint& random_point,
                               const AssemblySizes& sizes, const Context& context)
    : reader(std::move(residues)), point_(std::make_unique<RandomPoint>(random_point)) {
  if (!destination.consume) files = destination.files();
  ranks.assign(context.place.ranks, own_abilities(sizes));
  if (context.place.ranks == 1) return;

  jobs::Part offer;
  for (const u64 number : {random_point.prime(), random_point.point(), u64{ranks[0].writes}})
    jobs::append_number(offer, number);
  FileAddress::append(offer, folder.empty() ? "" : jobs::WorkFolder::manifest_in(folder));
  FileAddress::append(offer, destination.files().checkpoint.name);
  FileAddress::append(offer, destination.file != nullptr ? destination.file->hidden_path() : "");
  std::ignore = context.agree_on_words(offer);
  for (int others = 1; others < context.place.ranks; ++others) {
    const Transport::Message answer = context.await_message();
    ranks.at(answer.sender) = jobs::PartReader(answer.words).values<Abilities>().at(0);
  }
  std::ignore = context.agree_on(0);
}

AssemblyAccess::AssemblyAccess(const TableJob& job, const AssemblySizes& sizes,
                               const Context& context) {
  const jobs::Part offer = context.agree_on_words({});
  jobs::PartReader words(offer);
  const u64 prime = words.number();
  point_ = std::make_unique<RandomPoint>(prime, words.number());
  const bool goes_to_files = words.number() != 0;
  folder_ = open_folder(FileAddress::take(words), job);
  if (folder_) {
    reader = [this](u64 unit, u64 first, std::span<u32> to) { folder_->read(unit, first, to); };
  }
  const FileAddress checkpoint = FileAddress::take(words);
  const FileAddress output = FileAddress::take(words);
  if (goes_to_files && open_to_write(checkpoint, checkpoint_, must_sync) &&
      open_to_write(output, output_, must_sync)) {
    files = {{checkpoint_.get(), checkpoint.path}, {output_.get(), output.path}};
  }
  jobs::Part answer;
  jobs::append_list(answer, std::array{own_abilities(sizes)});
  context.transport().send(0, answer);
  std::ignore = context.agree_on(0);
}

}  // namespace linprobe::exact
