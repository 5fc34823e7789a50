// The library's result structs, as read-only classes.
#include "python/bindings.hpp"

namespace linprobe::python {
namespace {

void bind_moments(nb::module_& module) {
  nb::class_<Number>(module, "Number")
      .def_ro("text", &Number::text)
      .def_ro("exact", &Number::exact);
  nb::class_<MomentsRequest>(module, "MomentsRequest").def_ro("problem", &MomentsRequest::problem);
  nb::class_<Moments>(module, "Moments")
      .def_ro("request", &Moments::request)
      .def_ro("raw", &Moments::raw)
      .def_ro("central", &Moments::central)
      .def_ro("factorial", &Moments::factorial)
      .def_ro("cumulants", &Moments::cumulants)
      .def_ro("mean", &Moments::mean)
      .def_ro("variance", &Moments::variance)
      .def_ro("skewness", &Moments::skewness)
      .def_ro("kurtosis", &Moments::kurtosis)
      .def_ro("successful_mean", &Moments::successful_mean)
      .def_ro("successful_variance", &Moments::successful_variance)
      .def_ro("unsuccessful_mean", &Moments::unsuccessful_mean);
}

void bind_hash_test(nb::module_& module) {
  nb::class_<CheckRequest>(module, "CheckRequest")
      .def_ro("cells", &CheckRequest::cells)
      .def_ro("bits", &CheckRequest::bits)
      .def_ro("alpha", &CheckRequest::alpha)
      .def_ro("base", &CheckRequest::base);
  nb::class_<HashCheck>(module, "HashCheck")
      .def_ro("request", &HashCheck::request)
      .def_ro("items", &HashCheck::items)
      .def_ro("displacement", &HashCheck::displacement)
      .def_ro("expected", &HashCheck::expected)
      .def_ro("standard_deviation", &HashCheck::standard_deviation)
      .def_ro("z_score", &HashCheck::z_score)
      .def_ro("p_value", &HashCheck::p_value)
      .def_ro("p_is_bound", &HashCheck::p_is_bound)
      .def_ro("successful_probes", &HashCheck::successful_probes)
      .def_ro("expected_successful_probes", &HashCheck::expected_successful_probes)
      .def_ro("unsuccessful_probes", &HashCheck::unsuccessful_probes)
      .def_ro("expected_unsuccessful_probes", &HashCheck::expected_unsuccessful_probes)
      .def_ro("longest_cluster", &HashCheck::longest_cluster)
      .def_ro("repeated", &HashCheck::repeated)
      .def_ro("rejected", &HashCheck::rejected)
      .def_ro("too_even", &HashCheck::too_even)
      .def_ro("verdict", &HashCheck::verdict)
      .def_ro("remarks", &HashCheck::remarks)
      .def_ro("largest_displacement", &HashCheck::largest_displacement)
      .def_ro("largest_displacement_p_value", &HashCheck::largest_displacement_p_value)
      .def_ro("longest_cluster_p_value", &HashCheck::longest_cluster_p_value)
      .def_prop_ro("probe_lengths",
                   [](const HashCheck& self) {
                     std::vector<std::vector<u64>> pairs;
                     pairs.reserve(self.probe_lengths.size());
                     for (const Bin& bin : self.probe_lengths)
                       pairs.push_back({bin.value, bin.count});
                     return pairs;
                   })
      .def_ro("layout", &HashCheck::layout)
      .def_ro("notation", &HashCheck::notation);
}

void bind_stored_table(nb::module_& module) {
  nb::class_<StoredTable>(module, "StoredTable")
      .def("problem", &StoredTable::problem)
      .def("relative_error", &StoredTable::relative_error)
      .def("has_counts", &StoredTable::has_counts)
      .def("counts", &StoredTable::counts)
      .def("quantile", &StoredTable::quantile)
      .def("logarithms", [](const StoredTable& self, int column, u64 first, u64 count) {
        return self.logarithms(static_cast<StoredTable::Column>(column), first, count);
      });
}

void bind_series(nb::module_& module) {
  nb::class_<Distribution>(module, "Series")
      .def("__init__",
           [](Distribution* self, u64 cells, u64 items, double mean, double variance, double error,
              double probability_error, u64 low, u64 high,
              std::vector<std::complex<double>> harmonics) {
             if (low > high || high - low >= u64{1} << 62)
               throw InputError("the window of the series is impossible");
             new (self) Distribution{{cells, items},    mean, variance, error,
                                     probability_error, low,  high,     std::move(harmonics)};
           })
      .def("state",
           [](const Distribution& self) {
             return std::tuple(self.problem.cells, self.problem.items, self.mean, self.variance,
                               self.error, self.probability_error, self.low, self.high,
                               self.harmonics);
           })
      .def("probability", &Distribution::probability)
      .def("cdf", &Distribution::cdf)
      .def("tail", &Distribution::tail)
      .def("distance",
           [](const Distribution& self) { return distance(self, limit_law(self.problem)); })
      .def("write",
           [](const Distribution& self, const std::string& path, const std::string& format) {
             write_distribution(self, {}, output_of({path, format, false}));
           });
}

void bind_limit_law(nb::module_& module) {
  nb::enum_<LimitLaw::Kind>(module, "LimitKind")
      .value("poisson", LimitLaw::Kind::poisson)
      .value("gaussian", LimitLaw::Kind::gaussian)
      .value("area_airy", LimitLaw::Kind::area_airy);
  nb::class_<LimitLaw>(module, "LimitLaw")
      .def_ro("kind", &LimitLaw::kind)
      .def_ro("mean", &LimitLaw::mean)
      .def_ro("variance", &LimitLaw::variance)
      .def("name", &LimitLaw::name)
      .def("moment", &LimitLaw::moment)
      .def("skewness", &LimitLaw::skewness)
      .def("excess_kurtosis", &LimitLaw::excess_kurtosis);
}

}  // namespace

void bind_results(nb::module_& module) {
  nb::class_<Quantile>(module, "Quantile")
      .def_ro("value", &Quantile::value)
      .def_ro("least", &Quantile::least)
      .def_ro("greatest", &Quantile::greatest);
  nb::class_<Problem>(module, "Problem")
      .def_ro("cells", &Problem::cells)
      .def_ro("items", &Problem::items)
      .def_ro("confined", &Problem::confined);
  nb::class_<ExactTable>(module, "ExactTable")
      .def_ro("problem", &ExactTable::problem)
      .def_ro("total", &ExactTable::total)
      .def_ro("counts", &ExactTable::counts);
  bind_moments(module);
  bind_hash_test(module);
  bind_stored_table(module);
  bind_series(module);
  bind_limit_law(module);
}

}  // namespace linprobe::python
