// linprobe._core: the library's calls, without the GIL and with Python's own integers.
// The package in linprobe/ turns what they return into its result classes.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <linprobe/linprobe.hpp>

#include "check/report.hpp"
#include "io/files.hpp"
#include "io/text_input.hpp"
#include "jobs/context.hpp"
#include "simulation/report.hpp"
#include "theory/reports.hpp"

namespace nb = nanobind;

namespace linprobe::python {
namespace {

// Hexadecimal is linear both ways, and Python puts no limit on its length.
nb::object to_python(const Integer& value) {
  PyObject* number = PyLong_FromString(value.get_str(16).c_str(), nullptr, 16);
  if (number == nullptr) throw nb::python_error();
  return nb::steal(number);
}

nb::list to_python(const std::vector<Integer>& values) {
  nb::list list;
  for (const Integer& value : values) list.append(to_python(value));
  return list;
}

nb::tuple to_python(const Fraction& value) {
  return nb::make_tuple(to_python(value.get_num()), to_python(value.get_den()));
}

nb::tuple to_python(const ExactTable& table) {
  return nb::make_tuple(table.problem.cells, table.problem.items, table.problem.confined,
                        to_python(table.total), to_python(table.counts));
}

/// Device, threads, work folder, memory limit, progress callback and log callback.
using Settings = std::tuple<std::string, int, std::string, u64, nb::object, nb::object>;

/// Runs `call` without the GIL. Ten times a second it takes the GIL back, to report progress and
/// to let a pending Ctrl-C raise KeyboardInterrupt through the library.
template <class Call>
auto released(const Settings& settings, const Call& call) {
  RunOptions options{std::get<0>(settings),
                     std::get<1>(settings),
                     std::get<2>(settings),
                     {},
                     std::get<3>(settings)};
  jobs::Stopwatch since_report;
  options.progress = [&](const Progress& progress) {
    if (since_report.seconds() < 0.1) return;
    since_report = {};
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    std::get<4>(settings)(progress.stage, progress.fraction);
  };
  options.log = [&](const std::string& remark) {
    const nb::gil_scoped_acquire gil;
    std::get<5>(settings)(remark);
  };
  const nb::gil_scoped_release no_gil;
  return call(options);
}

Output output_of(const std::string& path, const std::string& format) {
  return {path, format.empty() ? std::nullopt : std::optional(io::parse_format(format))};
}

void bind_exact(nb::module_& module) {
  module.def("exact", [](u64 cells, u64 items, bool confined, const Settings& settings) {
    return to_python(released(settings, [&](const RunOptions& options) {
      return exact_distribution({cells, items, confined}, options);
    }));
  });
  module.def("write_exact", [](u64 cells, u64 items, bool confined, const std::string& path,
                               const std::string& format, const Settings& settings) {
    released(settings, [&](const RunOptions& options) {
      write_exact({{cells, items, confined}}, output_of(path, format), options);
    });
  });
  module.def("load_tables", [](const std::string& path, const Settings& settings) {
    nb::list tables;
    for (const ExactTable& table : released(
             settings, [&](const RunOptions& options) { return load_tables(path, {}, options); })) {
      tables.append(to_python(table));
    }
    return tables;
  });
}

void bind_simulation(nb::module_& module) {
  const auto run = [](u64 cells, u64 items, u64 trials, std::optional<u64> seed,
                      const std::string& engine, const std::string& policy, bool details,
                      bool compare, const Settings& settings) {
    const SimulationRequest request{{cells, items},       trials,  seed,   parse_engine(engine),
                                    parse_policy(policy), details, compare};
    return released(settings, [&](const RunOptions& options) {
      return simulation::render(simulate(request, options), {"", Format::json});
    });
  };
  using nb::literals::operator""_a;
  module.def("simulate", run, "cells"_a, "items"_a, "trials"_a, "seed"_a.none(), "engine"_a,
             "policy"_a, "details"_a, "compare"_a, "settings"_a);
}

void bind_theory(nb::module_& module) {
  module.def("moments", [](u64 cells, u64 items, u64 order, bool exact, u64 digits,
                           const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return theory::moments_json(moments({{cells, items}, order, exact, digits}, options));
    });
  });
  module.def("wright", [](u64 k, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return theory::wright_json(wright(k, options));
    });
  });
  module.def("graph_row", [](u64 vertices, const Settings& settings) {
    return to_python(released(
        settings, [&](const RunOptions& options) { return connected_graphs(vertices, options); }));
  });
  module.def("graph_count", [](u64 vertices, u64 edges, const Settings& settings) {
    return to_python(released(settings, [&](const RunOptions& options) {
      return connected_graphs(vertices, edges, options);
    }));
  });
  module.def("parking_value", [](u64 items, const std::string& x, const Settings& settings) {
    return to_python(released(settings, [&](const RunOptions& options) {
      return parking_value(items, parse_fraction(x, "x"), options);
    }));
  });
  module.def("q", [](u64 r, u64 cells, u64 items, const Settings& settings) {
    return to_python(
        released(settings, [&](const RunOptions&) { return q_function(r, cells, items); }));
  });
  module.def("parking_to_tree", parking_to_tree, nb::call_guard<nb::gil_scoped_release>());
  module.def("tree_to_parking", tree_to_parking, nb::call_guard<nb::gil_scoped_release>());
  module.def("depth_first_tree", depth_first_tree, nb::call_guard<nb::gil_scoped_release>());
  module.def("optional_edges", optional_edges, nb::call_guard<nb::gil_scoped_release>());
}

void bind_distribution(nb::module_& module) {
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
      .def("quantile", &Distribution::quantile)
      .def("distance",
           [](const Distribution& self) { return distance(self, limit_law(self.problem)); })
      .def("write",
           [](const Distribution& self, const std::string& path, const std::string& format) {
             write_distribution(self, {}, output_of(path, format));
           });
  module.def("dist", [](u64 cells, u64 items, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return distribution({cells, items}, options);
    });
  });
  module.def("limit_law", [](u64 cells, u64 items) {
    const LimitLaw law = limit_law({cells, items});
    return std::tuple(law.name(), law.mean, law.variance);
  });
  module.def("limit_cdf", [](u64 cells, u64 items, double d) {
    return limit_law({cells, items}).cdf(d);
  });
}

void bind_check(nb::module_& module) {
  using Words = nb::ndarray<const u64, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
  module.def("check_file", [](const std::string& path, u64 cells, const std::string& reduce,
                              u64 bits, double alpha, const std::string& column, u64 base,
                              const Settings& settings) {
    const CheckRequest request{cells, parse_reduction(reduce), bits, alpha, column, base};
    return released(settings, [&](const RunOptions& options) {
      return check::check_json(check_hash_file(path, request, options));
    });
  });
  module.def("check_words",
             [](const Words& words, bool is_signed, u64 cells, const std::string& reduce, u64 bits,
                double alpha, const Settings& settings) {
               const std::vector<u64> hashes(words.data(), words.data() + words.size());
               const CheckRequest request{cells, parse_reduction(reduce), bits, alpha};
               return released(settings, [&](const RunOptions& options) {
                 return check::check_json(check_hashes(hashes, request, is_signed, options));
               });
             });
}

void bind_text(nb::module_& module) {
  module.def("version", version);
  module.def("parse_size", parse_size);
  module.def("items_at_load", [](u64 cells, const std::string& load) {
    return items_at_load(cells, parse_fraction(load, "load"));
  });
  module.def("parse_integer",
             [](const std::string& digits) { return to_python(Integer(digits, 10)); });
  module.def("publish",
             [](const std::string& path, const std::string& text) { io::publish({path}, text); });
  // Decoded, without comment lines, and cut off after about `limit` bytes.
  module.def("read_text", [](const std::string& path, u64 limit) {
    io::TextInput input(path);
    std::string text;
    for (std::string_view line; text.size() < limit && input.next_line(line);) {
      if (!io::comment_text(line)) text.append(line).push_back('\n');
    }
    return nb::bytes(text.data(), text.size());
  });
}

}  // namespace
}  // namespace linprobe::python

NB_MODULE(_core, module) {
  using namespace linprobe;
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  const nb::exception<CheckError> check_error(module, "CheckError", PyExc_ValueError);
  const nb::exception<RunError> run_error(module, "RunError", PyExc_RuntimeError);
  python::bind_exact(module);
  python::bind_simulation(module);
  python::bind_theory(module);
  python::bind_distribution(module);
  python::bind_check(module);
  python::bind_text(module);
}
