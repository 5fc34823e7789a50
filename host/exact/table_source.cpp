// Checks and visits a block of rows on several threads.
#include "exact/table_source.hpp"

#include <algorithm>
#include <utility>

#include "cpu/parallel.hpp"
#include "io/sink.hpp"

namespace linprobe::exact {

std::vector<Problem> problems_of(const TableRequest& request) {
  if (!request.up_to) return {request.problem};
  std::vector<Problem> problems;
  for (u64 n = 0; n <= request.problem.items; ++n) problems.push_back(parking_problem(n));
  return problems;
}

void TableSource::for_each_table(const std::function<void(const Problem&)>& visit) const {
  for (const Problem& table : problems_of(request_)) visit(table);
}

Fingerprint fingerprint_of(const Rows& rows, const RandomPoint& point) {
  Fingerprint fingerprint(point, rows.first);
  for (std::size_t row = 0; row < rows.count; ++row) fingerprint.add(significant(rows[row]));
  return fingerprint;
}

std::string text_of(const Rows& rows, const RowVisitor& visit, bool compress) {
  std::string text;
  if (!visit) return text;
  visit(rows, text);
  if (compress) return io::gzip_member(text);
  return text;
}

CountPass::CountPass(const Problem& table, const RowVisitor& visit, Destination& destination,
                     const Context& context)
    : table_(table),
      visit_(visit),
      destination_(destination),
      context_(context),
      limbs_(to_limbs(total_of(table)).size()) {}

void CountPass::add(LimbSpan count) {
  // A block's limbs and its text take about 40 bytes for each word, so a block of this size fits
  // within costs::process_bytes.
  constexpr std::size_t block_words = std::size_t{1} << 16;
  count = significant(count);
  has_excess_ = has_excess_ || count.size() > limbs_ ||
                whole_.rows() + numbers_.size() / limbs_ == rows_of(table_);
  if (has_excess_) return;
  numbers_.insert(numbers_.end(), count.begin(), count.end());
  numbers_.resize(numbers_.size() + limbs_ - count.size());
  if (numbers_.size() >= block_words) flush();
}

void CountPass::flush() {
  context_.poll(destination_.stage,
                destination_.shows_progress ? double(whole_.rows()) / double(rows_of(table_)) : 1);
  if (numbers_.empty()) return;
  // The block is cut into a few shares for each thread. A share is visited once the fingerprints
  // have given the sum of the counts before it.
  const std::size_t count = numbers_.size() / limbs_;
  const std::size_t wanted = context_.threads == 1 ? 1 : 4 * context_.threads;
  const std::size_t share =
      round_up(divide_up(count, wanted), kernels::cpu::DecimalCrt::most_lanes);
  const std::size_t shares = divide_up(count, share);
  std::vector<Limbs> earlier(shares);
  const auto for_each_share = [&, first = whole_.rows()](const auto& step) {
    kernels::cpu::parallel_for(context_.threads, shares, kernels::never_stop,
                               kernels::cpu::Schedule::dynamic, [&](std::size_t i, int) {
                                 step(i, Rows{first + i * share, std::min(share, count - i * share),
                                              limbs_, &numbers_[i * share * limbs_], earlier[i]});
                               });
  };
  std::vector<Fingerprint> prints(shares, Fingerprint(point_, 0));
  for_each_share(
      [&](std::size_t i, const Rows& rows) { prints[i] = fingerprint_of(rows, point_); });
  for (std::size_t i = 0; i < shares; ++i) {
    earlier[i] = whole_.sum();
    whole_.append(prints[i]);
  }
  std::vector<std::string> texts(shares);
  for_each_share([&](std::size_t i, const Rows& rows) {
    texts[i] = text_of(rows, visit_, destination_.compressed);
  });
  for (std::string& text : texts) destination_.deliver({std::move(text), {}});
  numbers_.clear();
}

std::string CountPass::finish() {
  flush();
  context_.poll(destination_.stage, 1);
  return has_excess_ ? "it has too many counts, or one past their total" : whole_.failure(table_);
}

}  // namespace linprobe::exact
