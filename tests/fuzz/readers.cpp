// libFuzzer calls the readers through this file. The first byte picks a reader, and the rest is its
// input. A reader may accept the input or throw one of the library's errors, and anything else is a
// finding.
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <linprobe/linprobe.hpp>
#include <system_error>

#include "exact/table_job.hpp"
#include "formats/hashes/hash_reader.hpp"
#include "hash_test/placement.hpp"
#include "jobs/work_folder.hpp"
#include "simulation/statistics.hpp"
#include "simulation/trial_job.hpp"

namespace linprobe::fuzz {
namespace {

struct Folder {
  std::string path =
      std::filesystem::temp_directory_path() / ("linprobe-fuzz-" + std::to_string(::getpid()));

  Folder() { std::filesystem::create_directory(path); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  [[nodiscard]] std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path + "/" + name, std::ios::binary) << bytes;
    return path + "/" + name;
  }
};

void read_hash_file(const std::string& path, u8 choice, const Context& context) {
  const char* columns[]{"", "", "", "2", "hash", "1", "-1", ""};
  HashCheck result{{64, Reduction(choice % 5), choice == 31 ? 24U : 0U, 1e-4, columns[choice % 8]}};
  result.request.all_fields = choice % 8 == 7;
  result.request.base = choice == 8 ? 2 : choice == 9 ? 10 : 0;
  result.request.skip = choice == 10 ? 1 : 0;
  result.request.raw_bits = choice == 16 ? 32 : 0;
  hash_test::place_hashes(formats::read_hashes(path, result.request, context), result, context);
  if (result.displacement > pairs(result.items) || result.longest_cluster > result.items)
    std::abort();
}

void read_manifest(const Folder& folder) {
  jobs::Identity identity = jobs::WorkFolder::identity_in(folder.path).value_or(jobs::Identity());
  if (identity["kind"] == "simulate") {
    const simulation::TrialJob job(simulation::TrialJob::request_of(identity));
  } else if (const TableRequest request = exact::TableJob::request_of(identity);
             request.problem.items < 50) {
    const exact::TableJob job(request);
  }
}

/// The checksum stops nearly every changed part, so the contents are also read without it.
void read_part(const Folder& folder, const std::string& bytes, const Context& context) {
  static const simulation::TrialJob job({{10, 8}, 500'000, 1, Engine::literal, Policy::fcfs, true});
  static const jobs::WorkFolder work(folder.path + "/work", job, jobs::WorkFolder::Open::create);
  static_cast<void>(folder.write("work/unit-000000.part", bytes));
  static_cast<void>(work.missing({0}, context));
  const jobs::Part part = work.read(0);
  if (job.is_sound(0, part))
    simulation::summarize(job.request(), simulation::TrialSums::from_part(part));
}

void run(u8 choice, const std::string& bytes) {
  static const Folder folder;
  static const Context context({.threads = 1});
  switch (choice % 8) {
    case 0:
      parse_size(bytes, "size");
      break;
    case 1:
      choice % 16 == 1 ? void(load_tables(folder.write("input", bytes), {}, context.options))
                       : void(verify_table(folder.write("input", bytes), {}, context.options));
      break;
    case 2:
      read_hash_file(folder.write("input", bytes), choice / 8, context);
      break;
    case 3:
      static_cast<void>(folder.write("manifest.json", bytes));
      read_manifest(folder);
      break;
    case 4:
      read_part(folder, bytes, context);
      break;
    default:
      write_bijection({BijectionRequest::From(choice % 8 - 5), bytes}, {"/dev/null"});
  }
}

}  // namespace
}  // namespace linprobe::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    if (size > 0) linprobe::fuzz::run(data[0], {data + 1, data + size});
  } catch (const linprobe::Error&) {
    return 0;
  }
  return 0;
}
