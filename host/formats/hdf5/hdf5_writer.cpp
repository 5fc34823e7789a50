// Writes tables as HDF5. Workers pack blocks of rows into bytes, and write those into the chunks of
// the datasets. Only the structure of the file goes through the library, on rank 0.
#include <fmt/format.h>

#include <array>
#include <cstring>
#include <map>
#include <utility>

#include "exact/running_law.hpp"
#include "formats/hdf5/chunks.hpp"
#include "formats/tables/probability_source.hpp"

namespace linprobe::formats {
namespace {

/// A block holds some consecutive rows in the form in which the datasets store them.
struct Block {
  std::array<std::vector<double>, 3> logarithms;
  std::vector<u64> ends{};  ///< These are the indices in `limbs` at which the counts end.
  std::vector<u32> limbs{};
  std::vector<u32> partial_sums{};

  /// Each array is packed as its length and then its values. Stored checkpoints depend on that.
  void pack(std::string& bytes) const {
    const auto append = [&](const auto& values) {
      const u64 size = values.size();
      bytes.append(reinterpret_cast<const char*>(&size), sizeof size);
      if (size > 0)
        bytes.append(reinterpret_cast<const char*>(values.data()), size * sizeof values[0]);
    };
    for (const std::vector<double>& values : logarithms) append(values);
    append(ends);
    append(limbs);
    append(partial_sums);
  }
};

/// These are the positions of two arrays in a packed block, and the size of a value in each array.
constexpr std::size_t ends_array = 3;
constexpr std::size_t limbs_array = 4;
constexpr std::array<u64, 6> array_value_bytes{8, 8, 8, 8, 4, 4};

/// Calls visit(array, bytes) for each array of each block in these entries.
template <class Visit>
void for_each_array(exact::Entries entries, const Visit& visit) {
  for (const jobs::Entry& entry : entries) {
    std::string_view rest = entry.bytes;
    for (std::size_t i = 0; !rest.empty(); i = (i + 1) % array_value_bytes.size()) {
      u64 size = 0;
      std::memcpy(&size, rest.data(), sizeof size);
      visit(i, rest.substr(sizeof size, size * array_value_bytes[i]));
      rest.remove_prefix(sizeof size + size * array_value_bytes[i]);
    }
  }
}

std::size_t limbs_of_total(const Problem& table) {
  return exact::to_limbs(exact::total_of(table)).size();
}

exact::RowVisitor block_packer(const Problem& table, bool no_counts) {
  return [law = exact::RunningLaw(table), width = limbs_of_total(table), no_counts](
             const exact::Rows& rows, std::string& bytes) {
    Block block;
    if (!no_counts) block.limbs.reserve(rows.count * rows.limbs);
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

/// A GroupLayout puts each array of a table's blocks into its dataset.
class GroupLayout final : public exact::FileLayout {
 public:
  /// Ranks other than 0 place nothing, and use this constructor.
  GroupLayout() = default;
  /// Creates the table's group and its datasets.
  GroupLayout(io::Hdf5Store& file, const Problem& table, const TableRequest& request,
              bool no_counts, std::vector<CutChunk>& cut_chunks) {
    using Length = io::Hdf5Store::Length;
    const TableDatasets datasets(table, request);
    if (table != request.problem) file.create_group(datasets.group);
    file.set_number(datasets.group, "cells", i64(table.cells));
    file.set_number(datasets.group, "items", i64(table.items));
    file.set_flag(datasets.group, "confined", table.confined);
    const auto add = [&](const auto& dataset, const std::vector<u64>& shape, Length length) {
      placers_.emplace_back(file, dataset, shape, length, cut_chunks);
    };
    const u64 rows = exact::rows_of(table);
    for (std::size_t i = 0; i < logarithm_names.size(); ++i)
      add(datasets.logarithms(i), {rows}, Length::fixed);
    if (no_counts) return;
    const u64 width = limbs_of_total(table);
    add(datasets.offsets, {rows + 1}, Length::fixed);
    add(datasets.limbs, {rows * width}, Length::grows);
    add(datasets.partial_sums, {divide_up(rows, rows_per_partial_sum), width}, Length::fixed);
  }

  [[nodiscard]] jobs::Part measure(exact::Entries entries) const override {
    std::array<u64, array_value_bytes.size()> bytes{};
    for_each_array(entries,
                   [&](std::size_t i, std::string_view array) { bytes[i] += array.size(); });
    jobs::Part sizes;
    for (const u64 size : bytes) jobs::append_number(sizes, size);
    return sizes;
  }

  jobs::Part place(std::span<const u32> sizes) override {
    jobs::PartReader reader(sizes);
    jobs::Part places;
    for (std::size_t i = 0; i < placers_.size(); ++i) {
      // The dataset of the ends has a 0 before them.
      const u64 leading = i == ends_array && std::exchange(is_first_, false) ? sizeof(u64) : 0;
      placers_[i].place(leading + reader.number(), places);
    }
    return places;
  }

  [[nodiscard]] std::vector<jobs::Extent> write(exact::Entries entries, std::span<const u32> places,
                                                const io::FileView& file) const override {
    std::vector<ChunkPlaces> datasets;
    for (jobs::PartReader reader(places); !reader.is_at_end();) datasets.emplace_back(reader);
    std::array<std::string, array_value_bytes.size()> arrays;
    for (std::size_t i = 0; i < datasets.size(); ++i)
      arrays[i].reserve(datasets[i].offsets.size() * datasets[i].chunk_bytes);
    if (datasets.size() > ends_array && datasets[ends_array].start == 0)
      arrays[ends_array].assign(sizeof(u64), '\0');
    for_each_array(entries, [&](std::size_t i, std::string_view array) {
      const std::size_t start = arrays[i].size();
      arrays[i] += array;
      if (i == ends_array && !array.empty()) {
        // The block's ends count from its own first limb, and those in the file from the table's.
        const u64 earlier = datasets[limbs_array].start + arrays[limbs_array].size();
        add_to_each(std::span(arrays[i]).subspan(start), earlier / sizeof(u32));
      }
    });
    std::vector<jobs::Extent> extents;
    for (std::size_t i = 0; i < datasets.size(); ++i) datasets[i].write(arrays[i], file, extents);
    return extents;
  }

  /// The library has given the file its length, and ignores anything after that.
  void trim(const io::FileView& /*file*/) const override {}

 private:
  static void add_to_each(std::span<char> numbers, u64 term) {
    for (std::size_t at = 0; at < numbers.size(); at += sizeof(u64)) {
      u64 number = 0;
      std::memcpy(&number, &numbers[at], sizeof number);
      number += term;
      std::memcpy(&numbers[at], &number, sizeof number);
    }
  }

  std::vector<ChunkPlacer> placers_;  ///< These are in the order of a block's arrays.
  bool is_first_ = true;
};

void write_file(const exact::TableSource& source, bool no_counts, exact::Destination& destination,
                io::AtomicFile& target) {
  destination.send_to(target, source.context());
  std::map<u64, std::string> structure;
  const auto file = create_store(target.view());
  if (target.has_hidden_path()) file->copy_structure_to(structure);
  const auto* probabilities = dynamic_cast<const ProbabilitySource*>(&source);
  const double error = probabilities != nullptr ? probabilities->relative_error() : 0;
  file->set_text("/", "format", error > 0 ? "linprobe-dist" : hdf5_format_name);
  if (error > 0) file->set_real("/", "relative_error", error);
  file->set_number("/", "version", 1);
  file->set_number("/", hdf5_checksums_mark, 1);
  file->set_flag("/", "up_to", source.request().up_to);
  if (source.request().up_to && source.request().problem.items > 0) file->create_group("/rows/");
  std::vector<CutChunk> cut_chunks;
  source.for_each_table([&](const Problem& table) {
    destination.layout =
        std::make_unique<GroupLayout>(*file, table, source.request(), no_counts, cut_chunks);
    if (probabilities != nullptr)
      return probabilities->pass_logarithms(table, pack_logarithms, destination);
    source.pass(table, block_packer(table, no_counts), destination);
  });
  file->close();
  // What the library has written is written again, so that it can be read back with the rest.
  for (const auto& [offset, bytes] : structure)
    destination.expose({jobs::write_extent(target.view(), offset, bytes)});
  destination.expose(add_checksums(cut_chunks, target.view(), source.context()));
  destination.commit(source.context());
}

}  // namespace

void write_as_hdf5(const exact::TableSource& source, bool no_counts,
                   std::unique_ptr<jobs::Checkpoint> checkpoint, io::Sink* sink) {
  exact::Destination destination{.stage = "writing", .checkpoint = std::move(checkpoint)};
  if (sink == nullptr) {
    destination.layout = std::make_unique<GroupLayout>();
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
