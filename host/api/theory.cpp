// The entry points of moments, Wright's functions, values of F_n and the bijections.
#include <utility>

#include "api/admission.hpp"
#include "base/interruptible.hpp"
#include "formats/bijection_reader.hpp"
#include "formats/graphs_writer.hpp"
#include "formats/writers.hpp"
#include "theory/bucket_moments.hpp"
#include "theory/graphs.hpp"
#include "theory/moments.hpp"
#include "theory/q_functions.hpp"
#include "theory/wright.hpp"

namespace linprobe {
namespace {

Moments admitted_moments(const MomentsRequest& request, const Context& context, io::Sink* sink) {
  const Plan plan = theory::moments_plan(request, context);
  api::admit(plan, context, request.exact ? "leave out `exact`, or lower `order`" : "lower `order`",
             sink);
  return interruptibly(context, "moments", plan.seconds, [request](const Context& own) {
    return theory::compute_moments(request, own);
  });
}

/// The remarks on how the text was read go into the error if there is one, since it refers to that
/// reading.
theory::Correspondence read_correspondence(const BijectionRequest& request,
                                           const Context& context) {
  std::vector<std::string> remarks;
  const theory::GivenObject given = formats::read_object(request, remarks);
  try {
    theory::Correspondence found = theory::correspond(given, request, context);
    for (const std::string& remark : remarks) context.log(remark);
    return found;
  } catch (const InputError& error) {
    std::string message = error.what();
    for (const std::string& remark : remarks) message += "; " + remark;
    throw InputError(message);
  }
}

}  // namespace

Moments moments(const MomentsRequest& request, const RunOptions& options) {
  return admitted_moments(request, Context(options), nullptr);
}

void compute_and_write_moments(const MomentsRequest& request, const Output& output,
                               const RunOptions& options) {
  resolve_format(output, {Format::text, Format::csv, Format::json});
  io::Sink sink(output);
  sink.write(formats::render(admitted_moments(request, Context(options), &sink), output));
  sink.commit();
}

Plan plan_moments(const MomentsRequest& request) {
  return theory::moments_plan(request, Context({}));
}

BucketMoments bucket_moments(const BucketMomentsRequest& request, const RunOptions& options) {
  const Context context(options);
  const Plan plan = theory::bucket_moments_plan(request, context);
  api::admit(plan, context, "leave out `exact`");
  return interruptibly(context, "summing", plan.seconds, [request](const Context& own) {
    return theory::compute_bucket_moments(request, own);
  });
}

void write_bucket_moments(const BucketMoments& moments, const Output& output) {
  io::publish(output, formats::render(moments, output));
}

Plan plan_bucket_moments(const BucketMomentsRequest& request, const RunOptions& options) {
  return theory::bucket_moments_plan(request, Context(options));
}

Fraction q_function(u64 r, u64 cells, u64 items) { return compute_q_function(r, cells, items, {}); }

Fraction compute_q_function(u64 r, u64 cells, u64 items, const RunOptions& options) {
  const Context context(options);
  const Plan plan = theory::q_plan(r, cells, items);
  api::admit(plan, context, "its decimals need far less");
  return interruptibly(context, "Q", plan.seconds,
                       [=](const Context& own) { return theory::exact_q(r, cells, items, own); });
}

WrightFunction wright(u64 k, const RunOptions& options) {
  const Context context(options);
  api::admit(theory::wright_plan(k, context), context, "lower k");
  return theory::wright_function(k, context);
}

Plan plan_wright(u64 k) { return theory::wright_plan(k, Context({})); }

Plan plan_parking_value(u64 items, const Fraction& x) {
  return theory::parking_value_plan(items, x);
}

Fraction parking_value(u64 items, const Fraction& x, const RunOptions& options) {
  const Context context(options);
  const Plan plan = plan_parking_value(items, x);
  api::admit(plan, context, "use a smaller n or a simpler x");
  return interruptibly(context, "evaluating", plan.seconds, [items, x](const Context& own) {
    return theory::parking_polynomial_at(items, x, own);
  });
}

void write_parking_value(u64 items, const Fraction& x, const Output& output,
                         const RunOptions& options) {
  resolve_format(output, {Format::text, Format::json});
  io::Sink sink(output);
  sink.write(formats::render_parking_value(items, x, parking_value(items, x, options), output));
  sink.commit();
}

Plan plan_bijection(const BijectionRequest& request) {
  using namespace costs::bijections;
  const auto characters = static_cast<double>(request.text.size());
  double numbers = 0;
  for (bool in_number = false; const char c : request.text) {
    if (!std::exchange(in_number, c >= '0' && c <= '9') && in_number) ++numbers;
  }
  return api::linear_plan("relabelling by Fenwick trees", character_seconds * characters,
                          number_bytes * numbers + characters, 3 * characters);
}

void write_bijection(const BijectionRequest& request, const Output& output) {
  compute_and_write_bijection(request, output, {});
}

void compute_and_write_bijection(const BijectionRequest& request, const Output& output,
                                 const RunOptions& options) {
  resolve_format(output, {Format::text, Format::json, Format::dot});
  const Context context(options);
  io::Sink sink(output);
  api::admit(plan_bijection(request), context, "give a smaller object", &sink);
  sink.write(formats::render(read_correspondence(request, context), output));
  sink.commit();
}

}  // namespace linprobe
