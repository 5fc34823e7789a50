// Checks and visits a block of rows on several threads.
#include "exact/table_source.hpp"

#include <algorithm>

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

VisitedBlock visit_block(const Rows& block, u32* numbers, const RowFiller& fill,
                         const RowVisitor& visit, const RandomPoint& point, int threads,
                         bool compress) {
  const std::size_t shares = threads == 1 ? 1 : 4 * threads;
  const std::size_t chunk =
      round_up(divide_up(block.count, shares), kernels::cpu::DecimalCrt::most_lanes);
  const std::size_t chunks = divide_up(block.count, chunk);
  const auto in_parallel = [&](const auto& step) {
    kernels::cpu::parallel_for(threads, chunks, kernels::never_stop,
                               kernels::cpu::Schedule::dynamic,
                               [&](std::size_t i, int) { step(i); });
  };
  std::vector<Limbs> earlier(chunks, block.earlier);
  const auto rows_in = [&](std::size_t i) {
    return Rows{block.first + i * chunk, std::min(chunk, block.count - i * chunk), block.limbs,
                block[i * chunk].data(), earlier[i]};
  };
  std::vector<std::optional<Fingerprint>> prints(chunks);
  in_parallel([&](std::size_t i) {
    const Rows rows = rows_in(i);
    if (fill) fill(i * chunk, rows.count, numbers + i * chunk * block.limbs);
    Fingerprint& print = prints[i].emplace(point, rows.first);
    for (std::size_t row = 0; row < rows.count; ++row) print.add(significant(rows[row]));
  });
  VisitedBlock result{{point, block.first}, {}};
  for (std::size_t i = 0; i < chunks; ++i) {
    add_to(earlier[i], result.fingerprint.sum());
    result.fingerprint.append(*prints[i]);
  }
  if (!visit) return result;
  std::vector<std::string> texts(chunks);
  in_parallel([&](std::size_t i) {
    visit(rows_in(i), texts[i]);
    if (compress) texts[i] = io::gzip_member(texts[i]);
  });
  result.text = std::move(texts.front());
  for (std::size_t i = 1; i < chunks; ++i) result.text += texts[i];
  return result;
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
  const Limbs earlier = whole_.sum();
  const Rows block{whole_.rows(), numbers_.size() / limbs_, limbs_, numbers_.data(), earlier};
  const VisitedBlock visited =
      visit_block(block, nullptr, {}, visit_, point_, context_.threads, destination_.compressed);
  whole_.append(visited.fingerprint);
  destination_.deliver(visited.text);
  numbers_.clear();
}

std::string CountPass::finish() {
  flush();
  context_.poll(destination_.stage, 1);
  return has_excess_ ? "it has too many counts, or one past their total" : whole_.failure(table_);
}

}  // namespace linprobe::exact
