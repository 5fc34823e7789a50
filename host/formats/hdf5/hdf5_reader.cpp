// Reads rows of a table's datasets, and trusts none of their sizes or offsets.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/problem.hpp"
#include "formats/hdf5/layout.hpp"

namespace linprobe::formats {
namespace {

class OpenFile final : public IndexedTable {
 public:
  explicit OpenFile(std::string path) : path_(std::move(path)) {
    guarded([&] {
      file_ = open_store(path_);
      // The text of "format" has no checksum, so it is read only if the file lacks the numeric
      // mark.
      has_checksums_ = file_->number(hdf5_checksums_mark).has_value();
      if (!has_checksums_ && file_->text("format") != hdf5_format_name)
        throw InputError(path_ + " is HDF5, but holds no table of linprobe's");
      if (const u64 version = number("version"); version != 1)
        throw InputError(
            fmt::format("{} has format version {}; use a newer linprobe", path_, version));
      request_ = {{number("cells"), number("items"), number("confined") != 0},
                  file_->number("up_to").value_or(0) != 0};
      relative_error_ = file_->real("relative_error").value_or(0);
      // A larger error would let any numbers pass for the table.
      if (!(relative_error_ >= 0 && relative_error_ <= 1e-9))
        reject("its relative error is impossible");
      has_counts_ = !file_->shape(TableDatasets(request_.problem, request_).limbs).empty();
    });
    const Problem& last = request_.problem;
    const bool is_possible =
        last.cells >= 1 && last.cells <= most_cells &&
        last.items <= std::min(most_table_items, last.cells - (last.confined ? 1 : 0));
    if (!is_possible || (request_.up_to && last != parking_problem(last.items)))
      throw CheckError(
          fmt::format("{} is wrong: it states an impossible table, of {}", path_, describe(last)));
  }

  [[nodiscard]] const TableRequest& request() const override { return request_; }
  [[nodiscard]] double relative_error() const override { return relative_error_; }
  [[nodiscard]] bool has_counts() const override { return has_counts_; }

  void read_counts(const Problem& table, u64 first, u64 count,
                   const std::function<void(exact::LimbSpan)>& visit) const override {
    if (!has_counts_) throw InputError(path_ + " was saved without its counts");
    const TableDatasets datasets(table, request_);
    // Since m <= 1e18, m^n has at most 2n + 1 limbs. A longer count is a sign of damage.
    const u64 longest = 2 * table.items + 8;
    const u64 rows_at_a_time = std::max<u64>((u64{1} << 17) / longest, 1);
    for (const u64 end = first + count; first < end; first += rows_at_a_time) {
      const u64 rows = std::min(rows_at_a_time, end - first);
      const auto offsets = read<u64>(datasets.offsets, first, rows + 1, exact::rows_of(table) + 1);
      const auto is_impossible = [&](u64 start, u64 next) {
        return next < start || next - start > longest;
      };
      if (std::adjacent_find(offsets.begin(), offsets.end(), is_impossible) != offsets.end())
        reject("its offsets are impossible");
      const auto limbs =
          read<u32>(datasets.limbs, offsets.front(), offsets.back() - offsets.front());
      require_limbs(limbs);
      for (u64 i = 0; i < rows; ++i)
        visit(std::span(limbs).subspan(offsets[i] - offsets[0], offsets[i + 1] - offsets[i]));
    }
  }

  [[nodiscard]] std::optional<exact::Limbs> partial_sum(const Problem& table,
                                                        u64 index) const override {
    std::optional<exact::Limbs> sum;
    guarded([&] {
      const TableDatasets datasets(table, request_);
      const std::vector<u64> shape = file_->shape(datasets.partial_sums);
      if (shape.empty()) return;
      if (shape.size() != 2 || shape[1] == 0 || shape[1] > 2 * table.items + 8)
        reject("its partial sums have the wrong shape");
      file_->read(datasets.partial_sums, index, 1, sum.emplace(shape[1]).data());
      require_limbs(*sum);
    });
    return sum;
  }

  [[nodiscard]] std::vector<double> logarithms(const Problem& table, std::size_t which, u64 first,
                                               u64 count) const override {
    std::vector<double> values = read<double>(TableDatasets(table, request_).logarithms(which),
                                              first, count, exact::rows_of(table));
    // A chunk that has been overwritten with zero bytes passes Fletcher's checksum. No logarithm
    // that linprobe writes is +0.0, since it writes that of 1 as -0.0.
    const auto is_negative = [](double value) { return std::signbit(value); };
    if (has_checksums_ && !std::all_of(values.begin(), values.end(), is_negative))
      reject("the logarithm of a probability is not negative");
    return values;
  }

 private:
  [[noreturn]] void reject(const std::string& cause) const {
    throw CheckError(fmt::format("{} is cut short or damaged: {}", path_, cause));
  }

  [[nodiscard]] u64 number(const char* name) const {
    const std::optional<i64> value = file_->number(name);
    if (!value) reject(fmt::format("it has no number '{}'", name));
    return *value;
  }

  void require_limbs(const std::vector<u32>& limbs) const {
    if (std::any_of(limbs.begin(), limbs.end(),
                    [](u32 limb) { return limb >= kernels::cpu::limb_base; }))
      reject("a limb is past 10^9");
  }

  void guarded(const std::function<void()>& calls) const {
    try {
      calls();
    } catch (const io::Hdf5Failure& failure) {
      if (failure.cause == io::Hdf5Failure::Cause::lock)
        throw RunError(
            fmt::format("cannot lock {}, as HDF5_USE_FILE_LOCKING demands: another program is "
                        "writing it, or its file system has no locks",
                        path_));
      if (failure.cause == io::Hdf5Failure::Cause::missing_filter)
        throw InputError(
            path_ +
            " is compressed with a filter that this HDF5 library lacks; save it with gzip or none");
      reject(failure.what());
    }
  }

  /// Reads `count` values of a one-dimensional dataset. If `length` is given, the dataset must have
  /// that length.
  template <class Value>
  std::vector<Value> read(const io::Hdf5Store::Dataset& dataset, u64 first, u64 count,
                          std::optional<u64> length = {}) const {
    std::vector<Value> values(count);
    guarded([&] {
      const std::vector<u64> shape = file_->shape(dataset);
      if (shape.size() != 1 || length.value_or(shape[0]) != shape[0])
        reject(fmt::format("'{}' is missing or has the wrong length", dataset.name));
      file_->read(dataset, first, count, values.data());
    });
    return values;
  }

  std::string path_;
  std::unique_ptr<io::Hdf5Store> file_;
  TableRequest request_;
  double relative_error_ = 0;
  bool has_counts_ = false;
  bool has_checksums_ = false;
};

}  // namespace

std::unique_ptr<IndexedTable> open_hdf5(const std::string& path) {
  return std::make_unique<OpenFile>(path);
}

}  // namespace linprobe::formats
