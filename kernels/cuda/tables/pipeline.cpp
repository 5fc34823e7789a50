// A table modulo one prime on a GPU: the launches from the constants to the residues.
#include "cuda/tables/pipeline.hpp"

#include <algorithm>

namespace linprobe::kernels::gpu {
namespace {

/// A launch starts at a multiple of this many points, so that it starts a row of the monomials'
/// table and a warp of first_blocks.cu.
constexpr u32 launch_multiple = tuning::monomial_columns;
static_assert(launch_multiple % warp_threads == 0);

double mean_instructions(const TableShape& shape) {
  return instructions_of(device_point_work(shape, shape.high_share()));
}

/// Returns the value at x of the problem's last table, as a plain residue, given the values of the
/// sheets at x. It does on the host what the interpolation would do to them.
u32 table_value(const TableShape& shape, const PrimeConstants& constants, u32 x,
                const std::vector<u32>& values) {
  const Modulus& modulus = constants.modulus;
  u32 sum = shape.formula == PointFormula::series ? values.back() : 0;
  for (int i = 0; i < shape.piece_count; ++i) {
    const u32 shift = modulus.power(x, u64(shape.pieces[i].shift) * u64(shape.coset_size));
    sum = modulus.plus(sum, modulus.times(values[i], shift));
  }
  const u32 items = shape.problem.items;
  if (items == shape.problem.cells) sum = modulus.times(sum, modulus.power(x, items) - 1);
  const u32 divisor = modulus.times(modulus.power(x - 1, items), modulus.one);
  return modulus.times(modulus.times(sum, constants.sheets.back().scale),
                       modulus.reciprocal(divisor));
}

}  // namespace

const TablePlan& TablePipeline::plan(const TableProblem& problem) {
  if (!plan_ || plan_->shape.problem != problem) plan_ = plan_table(problem, limits_);
  return *plan_;
}

TablePipeline::Uploaded TablePipeline::upload(const PrimeConstants& constants) {
  const u32* words = words_.copy_of(stream_, constants.words);
  const PointSet points{prime_words(constants.modulus), plan_->coset_bits(),
                        words + constants.offset.root_powers, words + constants.offset.cosets,
                        words + constants.offset.inverse_cosets};
  return {constants, points, words, twiddles_.copy_of(stream_, constants.twiddles),
          sheets_.copy_of(stream_, constants.sheets)};
}

void TablePipeline::require_room(const TableProblem& problem) {
  const TablePlan& needs = plan(problem);
  require_device_memory(needs.fixed_bytes() + launch_multiple * needs.bytes_per_point(), limits_);
}

u32 TablePipeline::points_per_launch() const {
  // monomials.cu has a block along y for each row and each column, and a grid allows 65,535.
  constexpr u64 most_rows = 60'000;
  const TablePlan& plan = *plan_;

  const double timely = double(limits_.processors) * limits_.tuning.instructions_per_launch /
                        mean_instructions(plan.shape);
  const u64 most =
      std::min({static_cast<u64>(timely) + launch_multiple, most_rows << plan.column_bits(),
                (limits_.memory_bytes - plan.fixed_bytes()) / plan.bytes_per_point()});
  // Launches of equal size leave no small one at the end.
  const u64 launches = divide_up(plan.shape.points(), most / launch_multiple * launch_multiple);
  return round_up<u32>(divide_up(plan.shape.points(), launches), launch_multiple);
}

void TablePipeline::evaluate(const Uploaded& prime, PointRange range, u32* values) {
  const TablePlan& plan = *plan_;
  const auto& offset = prime.host.offset;
  const u64 padded = round_up(range.count, launch_multiple);
  const u64 line = plan.monomials.count;
  const MonomialTables monomials{monomial_rows_.reserve(line * (padded >> plan.column_bits())),
                                 monomial_columns_.reserve(line << plan.column_bits()),
                                 plan.column_bits(), plan.monomials.count};
  tabulate_monomials(stream_, {prime.points, range, monomials, prime.words + offset.factors,
                               prime.words + offset.exponents, prime.words + offset.steps});
  const FirstBlocks blocks{
      first_blocks_.reserve(padded * plan.first_block_series * plan.shape.block),
      plan.first_block_series, plan.shape.block};
  solve_first_blocks(stream_, {prime.points, range, blocks,
                               prime.words + offset.factors + plan.monomials.negated_low,
                               prime.words + offset.weights});
  const auto kernel = plan.shape.formula == PointFormula::logarithm ? evaluate_logarithm
                      : plan.shape.formula == PointFormula::power   ? evaluate_power
                                                                    : evaluate_series;
  kernel(stream_, {.prime = prime.points.prime,
                   .shape = plan.shape,
                   .range = range,
                   .monomials = monomials,
                   .monomial_layout = plan.monomials,
                   .shared = plan.shared,
                   .first_blocks = blocks,
                   .twiddles = prime.twiddles,
                   .reciprocals = prime.words + offset.reciprocals,
                   .empty_cells = prime.host.empty_cells,
                   .square_factor = prime.host.square_factor,
                   .sheets = prime.sheets,
                   .values = values,
                   .most_shared_bytes = static_cast<int>(limits_.shared_bytes_per_block)});
}

const u32* TablePipeline::interpolate(const Uploaded& prime, u32* values) {
  const TablePlan& plan = *plan_;
  const PrimeWords& field = prime.points.prime;
  u32* entries = entries_.reserve(plan.matrix_words);
  u32* products = products_.reserve(plan.product_words);
  fill_matrices(stream_,
                {field, matrices_.copy_of(stream_, prime.host.matrices), prime.words,
                 prime.words + prime.host.offset.nodes, entries},
                plan.matrices);
  const auto multiply = [&](const Sheet* on_device, std::span<const Sheet> sheets, const u32* from,
                            u32* to) {
    multiply_sheets(stream_, {field, plan.coset_bits(), on_device, entries, from, to}, sheets);
  };
  const bool series = plan.shape.formula == PointFormula::series;
  reduce_cosets(stream_, {prime.points, prime.sheets, values, false, series, false}, plan.sheets);
  multiply(prime.sheets, plan.sheets, values, products);
  if (series) return products;

  // The division by (x-1)^n is cheapest on values. So the pieces' coefficients are added up, their
  // sum is evaluated on the table's cosets and divided there, and the result is interpolated again.
  const Sheet* joined = prime.sheets + plan.sheets.size();
  const Sheet* table = joined + 1;
  const bool full = plan.shape.problem.items == plan.shape.problem.cells;
  join_pieces(stream_, {field, plan.shape, prime.sheets, products, values});
  multiply(joined, {&plan.joined, 1}, values, products);
  reduce_cosets(stream_, {prime.points, table, products, true, true, full}, {&plan.table, 1});
  multiply(table, {&plan.table, 1}, products, values);
  return values;
}

void TablePipeline::run(const TableProblem& problem, u32 prime, std::span<u32> residues,
                        const StopFlag& stop) {
  require_room(problem);
  const auto points = static_cast<u32>(plan_->shape.points());
  const u32 batch = points_per_launch();
  const PrimeConstants constants(*plan_, prime);
  const Uploaded uploaded = upload(constants);
  u32* values = values_.reserve(plan_->value_words);
  for (u32 first = 0; first < points; first += batch) {
    // With only one batch in the queue at a time, a request to stop is seen soon.
    if (first > 0) stream_.wait();
    throw_if_stopped(stop);
    evaluate(uploaded, {first, std::min(batch, points - first)}, values);
  }
  stream_.download(residues.data(), interpolate(uploaded, values), residues.size_bytes());
}

TableSample TablePipeline::sample(const TableProblem& problem, u32 prime, SampleSize size) {
  const TableShape& shape = plan(problem).shape;
  u32 count = 1;
  if (size == SampleSize::full_device) {
    require_room(problem);
    count = std::min(
        {tuning::sample_waves * limits_.processors * tuning::resident_point_threads / shape.block,
         shape.points(), u64{points_per_launch()}});
  }
  // The sample is taken from the last points that need H, where every piece has a value.
  const u32 end = u32(shape.formula == PointFormula::series ? shape.cosets : shape.high_cosets) *
                  shape.coset_size;
  const u32 first = (end - std::min(count, end)) / launch_multiple * launch_multiple;
  count = size == SampleSize::full_device ? end - first : std::min(end - first, 2U);
  PrimeConstants constants(*plan_, prime);
  const u64 sheets = plan_->sheets.size();
  // The kernels add a point's number to these offsets, so each sheet gets just `count` words.
  for (u64 i = 0; i < sheets; ++i) constants.sheets[i].values = i * count - first;
  u32* values = values_.reserve(sheets * count);
  evaluate(upload(constants), {first, count}, values);

  const u32 point = first + count - 1;
  std::vector<u32> last;
  for (u64 i = shape.formula == PointFormula::series ? sheets : 1; i <= sheets; ++i)
    last.push_back(stream_.downloaded(values + i * count - 1, 1).front());
  const u32 x = constants.point(point >> plan_->coset_bits(), point % shape.coset_size);
  const double share = count * instructions_of(device_point_work(shape, 1)) /
                       (double(shape.points()) * mean_instructions(shape));
  return {x, table_value(shape, constants, x, last), share};
}

}  // namespace linprobe::kernels::gpu
