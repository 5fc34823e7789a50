// The library's calls, without the GIL. The package in linprobe/ checks and documents them.
#include <nanobind/ndarray.h>

#include "base/quantile.hpp"
#include "base/stopwatch.hpp"
#include "io/sink.hpp"
#include "io/text_input.hpp"
#include "python/bindings.hpp"

namespace linprobe::python {
namespace {

/// The settings are the device, the threads, the work folder, the memory limit, and the callbacks
/// for progress and for remarks.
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
  Stopwatch since_report;
  options.progress = [&](const Progress& progress) {
    if (since_report.seconds() < 0.1) return;
    since_report = {};
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    std::get<4>(settings)(progress.stage, progress.fraction);
  };
  options.log = [&](const std::string& remark) {
    const nb::gil_scoped_acquire gil;
    std::get<5>(settings)(in_python_names(remark));
  };
  const nb::gil_scoped_release no_gil;
  return call(options);
}

/// Runs `call` like released(), and returns its result as the JSON that the command would write.
template <class Call>
std::string released_to_json(const Settings& settings, const Call& call) {
  return released(
      settings, [&](const RunOptions& options) { return to_string(call(options), Format::json); });
}

void bind_table_calls(nb::module_& module) {
  module.def("exact", [](u64 cells, u64 items, bool confined, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return exact_distribution({cells, items, confined}, options);
    });
  });
  module.def("write_exact", [](u64 cells, u64 items, bool confined, const Destination& destination,
                               const Settings& settings) {
    released(settings, [&](const RunOptions& options) {
      write_exact({{cells, items, confined}}, output_of(destination), options);
    });
  });
  module.def("write_table", [](u64 cells, u64 items, bool confined, Integer total,
                               std::vector<Integer> counts, const Destination& destination,
                               const Settings& settings) {
    const ExactTable table{{cells, items, confined}, std::move(total), std::move(counts)};
    released(settings, [&](const RunOptions& options) {
      write_table(table, output_of(destination), options);
    });
  });
  module.def("convert_table",
             [](const std::string& path, const Destination& destination, const Settings& settings) {
               released(settings, [&](const RunOptions& options) {
                 show_table(path, {}, output_of(destination), options);
               });
             });
  module.def("open_stored", [](const std::string& path, const Settings& settings) {
    return released(settings,
                    [&](const RunOptions& options) { return StoredTable::open(path, options); });
  });
  module.def("load_tables", [](const std::string& path, const Settings& settings) {
    return released(settings,
                    [&](const RunOptions& options) { return load_tables(path, {}, options); });
  });
}

void bind_simulation_calls(nb::module_& module) {
  const auto run = [](u64 cells, u64 items, u64 trials, std::optional<u64> seed,
                      const std::string& engine, const std::string& policy, bool details,
                      bool compare, std::optional<u64> bucket, const Settings& settings) {
    const SimulationRequest request{{cells, items},       trials,  seed,    parse_engine(engine),
                                    parse_policy(policy), details, compare, bucket};
    return released_to_json(settings,
                            [&](const RunOptions& options) { return simulate(request, options); });
  };
  using nb::literals::operator""_a;
  module.def("simulate", run, "cells"_a, "items"_a, "trials"_a, "seed"_a.none(), "engine"_a,
             "policy"_a, "details"_a, "compare"_a, "bucket"_a.none(), "settings"_a);
}

void bind_theory_calls(nb::module_& module) {
  module.def("moments",
             [](u64 cells, u64 items, u64 order, bool exact, u64 digits, const Settings& settings) {
               return released(settings, [&](const RunOptions& options) {
                 return moments({{cells, items}, order, exact, digits}, options);
               });
             });
  module.def("bucket_moments", [](u64 cells, u64 items, u64 bucket, bool exact, u64 digits,
                                  const Settings& settings) {
    return released_to_json(settings, [&](const RunOptions& options) {
      return bucket_moments({{cells, items}, bucket, exact, digits}, options);
    });
  });
  module.def("wright", [](u64 k, const Settings& settings) {
    return released_to_json(settings,
                            [&](const RunOptions& options) { return wright(k, options); });
  });
  module.def(
      "moment_formula", [](u64 order) { return to_string(moment_formula(order), Format::json); },
      nb::call_guard<nb::gil_scoped_release>());
  module.def("graph_total", [](u64 vertices, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return all_connected_graphs(vertices, options);
    });
  });
  module.def("connection", [](u64 vertices, const std::string& p, bool exact, u64 digits,
                              const Settings& settings) {
    const ConnectionRequest request{vertices, parse_fraction(p, "p"), exact, digits};
    return released(settings, [&](const RunOptions& options) {
      return connection_probability(request, options);
    });
  });
  module.def("graph_row", [](u64 vertices, const Settings& settings) {
    return released(settings,
                    [&](const RunOptions& options) { return connected_graphs(vertices, options); });
  });
  module.def("graph_count", [](u64 vertices, u64 edges, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return connected_graphs(vertices, edges, options);
    });
  });
  module.def("parking_value", [](u64 items, const std::string& x, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return parking_value(items, parse_fraction(x, "x"), options);
    });
  });
  module.def("q", [](u64 r, u64 cells, u64 items, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return compute_q_function(r, cells, items, options);
    });
  });
  module.def("parking_to_tree", parking_to_tree, nb::call_guard<nb::gil_scoped_release>());
  module.def("tree_to_parking", tree_to_parking, nb::call_guard<nb::gil_scoped_release>());
  module.def("depth_first_tree", depth_first_tree, nb::call_guard<nb::gil_scoped_release>());
  module.def("optional_edges", optional_edges, nb::call_guard<nb::gil_scoped_release>());
}

void bind_distribution_calls(nb::module_& module) {
  module.def("dist", [](u64 cells, u64 items, const Settings& settings) {
    return released(settings, [&](const RunOptions& options) {
      return distribution({cells, items}, options);
    });
  });
  module.def("write_whole_dist",
             [](u64 cells, u64 items, const Destination& destination, const Settings& settings) {
               released(settings, [&](const RunOptions& options) {
                 write_whole_distribution({cells, items}, output_of(destination), options);
               });
             });
  nb::class_<Tails>(module, "Tails")
      .def(nb::init<const Distribution&>())
      .def("row",
           [](const Tails& self, u64 displacement, const Settings& settings) {
             const std::optional<LogRow> row = released(settings, [&](const RunOptions& options) {
               return self.row(displacement, options);
             });
             return row ? std::optional(
                              std::tuple(row->log10_probability, row->log10_cdf, row->log10_tail))
                        : std::nullopt;
           })
      .def("quantile", [](const Tails& self, const Fraction& p, const Settings& settings) {
        return released(settings,
                        [&](const RunOptions& options) { return self.quantile(p, options); });
      });
  module.def("probes", [](u64 cells, u64 items, const std::string& policy,
                          const std::vector<u64>& at, const std::vector<std::string>& quantiles,
                          bool exact, const Settings& settings) {
    ProbesRequest request{{cells, items}, parse_policy(policy), at, {}, exact};
    for (const std::string& p : quantiles)
      request.quantiles.push_back(parse_fraction(p, "quantiles"));
    return released_to_json(
        settings, [&](const RunOptions& options) { return probe_laws(request, options); });
  });
  module.def("capacity", [](u64 cells, u64 limit, const std::string& chance,
                            const std::string& policy, bool exact, const Settings& settings) {
    const CapacityRequest request{cells, limit, parse_fraction(chance, "chance"),
                                  parse_policy(policy), exact};
    return released_to_json(settings,
                            [&](const RunOptions& options) { return capacity(request, options); });
  });
  module.def("limit_law", [](u64 cells, u64 items) { return limit_law({cells, items}); });
  module.def(
      "limit_chance",
      [](u64 cells, u64 items, u64 first, std::optional<u64> last) {
        return limit_chance({cells, items}, first, last);
      },
      nb::arg("cells"), nb::arg("items"), nb::arg("first"), nb::arg("last").none());
  module.def("limit_quantile", [](u64 cells, u64 items, const Fraction& p) {
    return limit_quantile({cells, items}, p);
  });
  module.def("count_at_quantile", count_at_quantile);
}

void bind_hash_test_calls(nb::module_& module) {
  using Words = nb::ndarray<const u64, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
  module.def("check_file",
             [](const std::string& path, u64 cells, const std::string& reduce, u64 bits,
                double alpha, const std::string& column, u64 base, u64 skip, const std::string& raw,
                bool all_fields, const std::string& policy, const Settings& settings) {
               const CheckRequest request{cells,      parse_reduction(reduce),
                                          bits,       alpha,
                                          column,     base,
                                          skip,       raw.empty() ? 0 : parse_raw_bits(raw),
                                          all_fields, parse_policy(policy)};
               return released(settings, [&](const RunOptions& options) {
                 return check_hash_file(path, request, options);
               });
             });
  module.def("check_words",
             [](const Words& words, bool is_signed, u64 cells, const std::string& reduce, u64 bits,
                double alpha, const std::string& policy, const Settings& settings) {
               const std::vector<u64> hashes(words.data(), words.data() + words.size());
               const CheckRequest request{.cells = cells,
                                          .reduction = parse_reduction(reduce),
                                          .bits = bits,
                                          .alpha = alpha,
                                          .policy = parse_policy(policy)};
               return released(settings, [&](const RunOptions& options) {
                 return check_hashes(hashes, request, is_signed, options);
               });
             });
}

void bind_text_calls(nb::module_& module) {
  module.def("version", version);
  module.def("in_python_names", in_python_names);
  module.def("parse_size", parse_size);
  module.def("parse_memory", parse_memory);
  module.def("parse_fraction", parse_fraction);
  module.def("integer_text", [](const Integer& number) { return number.get_str(); });
  module.def("items_at_load", [](u64 cells, const std::string& load) {
    return items_at_load(cells, parse_fraction(load, "load"));
  });
  module.def("parse_integer", [](const std::string& digits) { return Integer(digits, 10); });
  module.def("publish",
             [](const std::string& path, const std::string& text) { io::publish({path}, text); });
  // This returns a file's decoded text without its comment lines, cut off after about `limit`
  // bytes.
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

void bind_calls(nb::module_& module) {
  bind_table_calls(module);
  bind_simulation_calls(module);
  bind_theory_calls(module);
  bind_distribution_calls(module);
  bind_hash_test_calls(module);
  bind_text_calls(module);
}

}  // namespace linprobe::python
