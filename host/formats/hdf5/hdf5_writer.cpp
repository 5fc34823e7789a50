// Writes tables as HDF5. Workers pack blocks of rows into bytes, and rank 0 hands those to the
// library in order.
#include <fmt/format.h>

#include <cstring>

#include "exact/running_law.hpp"
#include "formats/hdf5/layout.hpp"
#include "formats/tables/probability_source.hpp"

namespace linprobe::formats {
namespace {

/// A block holds some consecutive rows in the form in which the datasets store them.
struct Block {
  std::array<std::vector<double>, 3> logarithms;
  std::vector<u64> ends{};  ///< These are the indices in `limbs` at which the counts end.
  std::vector<u32> limbs{};
  std::vector<u32> partial_sums{};

  template <class Visit>
  void for_each_array(const Visit& visit) {
    for (std::vector<double>& values : logarithms) visit(values);
    visit(ends);
    visit(limbs);
    visit(partial_sums);
  }

  void pack(std::string& bytes) {
    for_each_array([&](const auto& values) {
      const u64 size = values.size();
      bytes.append(reinterpret_cast<const char*>(&size), sizeof size);
      if (size > 0)
        bytes.append(reinterpret_cast<const char*>(values.data()), size * sizeof values[0]);
    });
  }

  void unpack(std::string_view& bytes) {
    for_each_array([&](auto& values) {
      u64 size = 0;
      std::memcpy(&size, bytes.data(), sizeof size);
      values.resize(size);
      if (size > 0) std::memcpy(values.data(), bytes.data() + sizeof size, size * sizeof values[0]);
      bytes.remove_prefix(sizeof size + size * sizeof values[0]);
    });
  }
};

std::size_t limbs_of_total(const Problem& table) {
  return exact::to_limbs(exact::total_of(table)).size();
}

exact::RowVisitor block_packer(const Problem& table, bool no_counts) {
  return [law = exact::RunningLaw(table), width = limbs_of_total(table), no_counts](
             const exact::Rows& rows, std::string& bytes) {
    Block block;
    law.for_each(rows, [&](u64 d, const exact::RunningLaw::Row& row) {
      const std::array<double, 3> logarithms = law.logarithms(row);
      for (std::size_t i = 0; i < logarithms.size(); ++i)
        block.logarithms[i].push_back(logarithms[i]);
      if (no_counts) return;
      const exact::LimbSpan count = exact::significant(row.count);
      block.limbs.insert(block.limbs.end(), count.begin(), count.end());
      block.ends.push_back(block.limbs.size());
      if (d % rows_per_partial_sum != 0) return;
      const std::size_t start = block.partial_sums.size();
      block.partial_sums.insert(block.partial_sums.end(), row.before.begin(), row.before.end());
      block.partial_sums.resize(start + width);
    });
    block.pack(bytes);
  };
}

void pack_logarithms(const LogarithmRows& rows, std::string& bytes) {
  Block{.logarithms = rows.columns}.pack(bytes);
}

class GroupWriter {
 public:
  GroupWriter(io::Hdf5Store& file, const Problem& table, const TableRequest& request,
              bool no_counts)
      : file_(file), datasets_(table, request), width_(limbs_of_total(table)) {
    using Length = io::Hdf5Store::Length;
    if (table != request.problem) file.create_group(datasets_.group);
    file.set_number(datasets_.group, "cells", i64(table.cells));
    file.set_number(datasets_.group, "items", i64(table.items));
    file.set_flag(datasets_.group, "confined", table.confined);
    const u64 rows = exact::rows_of(table);
    for (std::size_t i = 0; i < logarithm_names.size(); ++i)
      file.create(datasets_.logarithms(i), {rows}, Length::fixed);
    if (no_counts) return;
    file.create(datasets_.offsets, {rows + 1}, Length::fixed);
    file.write(datasets_.offsets, 0, 1, &words_);
    file.create(datasets_.partial_sums, {divide_up(rows, rows_per_partial_sum), width_},
                Length::fixed);
    file.create(datasets_.limbs, {rows * width_}, Length::grows);
  }

  void append(Block& block) {
    const u64 count = block.logarithms[0].size();
    for (std::size_t i = 0; i < logarithm_names.size(); ++i)
      file_.write(datasets_.logarithms(i), rows_, count, block.logarithms[i].data());
    for (u64& end : block.ends) end += words_;
    file_.write(datasets_.offsets, rows_ + 1, block.ends.size(), block.ends.data());
    file_.write(datasets_.limbs, words_, block.limbs.size(), block.limbs.data());
    file_.write(datasets_.partial_sums, divide_up(rows_, rows_per_partial_sum),
                block.partial_sums.size() / width_, block.partial_sums.data());
    words_ += block.limbs.size();
    rows_ += count;
  }

 private:
  io::Hdf5Store& file_;
  TableDatasets datasets_;
  u64 width_;
  u64 rows_ = 0;
  u64 words_ = 0;
};

void write_file(const exact::TableSource& source, bool no_counts, exact::Destination& destination,
                io::AtomicFile& target) {
  const auto file = open_store(target.path_for_a_library(), io::Hdf5Store::Mode::create);
  file->set_text("/", "format", hdf5_format_name);
  file->set_number("/", "version", 1);
  file->set_number("/", hdf5_checksums_mark, 1);
  file->set_flag("/", "up_to", source.request().up_to);
  if (source.request().up_to && source.request().problem.items > 0) file->create_group("/rows/");
  source.for_each_table([&](const Problem& table) {
    GroupWriter group(*file, table, source.request(), no_counts);
    destination.consume = [&](std::string_view bytes) {
      for (Block block; !bytes.empty(); group.append(block)) block.unpack(bytes);
    };
    if (const auto* probabilities = dynamic_cast<const ProbabilitySource*>(&source))
      return probabilities->pass_logarithms(table, pack_logarithms, destination);
    source.pass(table, block_packer(table, no_counts), destination);
  });
  file->close();
  target.commit();
}

}  // namespace

void write_as_hdf5(const exact::TableSource& source, bool no_counts,
                   std::unique_ptr<jobs::Checkpoint> checkpoint, io::Sink* sink) {
  exact::Destination destination{.stage = "writing", .checkpoint = std::move(checkpoint)};
  if (sink == nullptr) {
    return source.for_each_table([&](const Problem& table) {
      source.pass(table, block_packer(table, no_counts), destination);
    });
  }
  try {
    write_file(source, no_counts, destination, *sink->file());
  } catch (const io::Hdf5Failure& failure) {
    throw RunError(fmt::format("cannot write to {}: {}", sink->file()->name(), failure.what()));
  }
}

}  // namespace linprobe::formats
