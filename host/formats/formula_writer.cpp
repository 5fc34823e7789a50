// Closed forms as text for Sage and SymPy, as LaTeX, or as JSON.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

/// A Notation spells formulas either in LaTeX or in Python's syntax.
class Notation {
 public:
  explicit Notation(bool latex) : latex_(latex) {}

  [[nodiscard]] std::string power(const std::string& base, u64 exponent) const {
    if (exponent <= 1) return exponent == 0 ? "" : base;
    return latex_ ? fmt::format("{}^{{{}}}", base, exponent)
                  : fmt::format("{}**{}", base, exponent);
  }

  /// Returns the product of the factors, without those that are empty or 1.
  [[nodiscard]] std::string product(std::vector<std::string> factors) const {
    std::erase_if(factors,
                  [](const std::string& factor) { return factor.empty() || factor == "1"; });
    return factors.empty() ? "1" : fmt::format("{}", fmt::join(factors, latex_ ? " " : "*"));
  }

  [[nodiscard]] std::string quotient(const std::string& top, const std::string& bottom) const {
    if (bottom == "1") return top;
    if (latex_) return fmt::format("\\frac{{{}}}{{{}}}", top, bottom);
    return top + "/" + (bottom.find('*') == std::string::npos ? bottom : "(" + bottom + ")");
  }

  [[nodiscard]] std::string fraction(const Fraction& value) const {
    return quotient(value.get_num().get_str(), value.get_den().get_str());
  }

  /// Spells a polynomial as a factor, which is in parentheses unless it is a single positive term.
  [[nodiscard]] std::string polynomial(const Coefficients& coefficients,
                                       const std::string& variable) const {
    std::string text;
    int terms = 0;
    for (u64 i = 0; i < coefficients.size(); ++i) {
      if (coefficients[i] == 0) continue;
      text +=
          terms++ == 0 ? (coefficients[i] < 0 ? "-" : "") : (coefficients[i] < 0 ? " - " : " + ");
      text += product({Integer(abs(coefficients[i])).get_str(), power(variable, i)});
    }
    return terms == 1 && !text.starts_with('-') ? text : "(" + text + ")";
  }

  [[nodiscard]] std::string expression(const TreeExpression& e, const std::string& t) const {
    std::string rational =
        quotient(product({power(t, e.power), polynomial(e.numerator, t)}),
                 product({e.divisor.get_str(), power("(1 - " + t + ")", e.pole)}));
    if (e.logarithm == 0) return rational;
    const std::string logarithm = (latex_ ? "\\ln(1 - " : "log(1 - ") + t + ")";
    return rational + " - " +
           quotient(product({e.logarithm.get_num().get_str(), logarithm}),
                    e.logarithm.get_den().get_str());
  }

  [[nodiscard]] std::string formula(const MomentFormula& formula) const {
    std::vector<std::string> falling{formula.factor.get_num().get_str(), "n"};
    for (u64 i = 1; i < formula.shift; ++i) falling.push_back(fmt::format("(n - {})", i));
    std::vector<std::string> terms;
    for (u64 r = formula.terms.size(); r-- > 0;) {
      if (formula.terms[r].empty()) continue;
      const std::string q = latex_ ? fmt::format("Q_{{{}}}(m, n - {})", r, formula.shift)
                                   : fmt::format("Q({}, m, n - {})", r, formula.shift);
      terms.push_back(product({polynomial(formula.terms[r], "(m - n)"), q}));
    }
    return product({quotient(product(falling), product({formula.factor.get_den().get_str(),
                                                        power("m", formula.shift - 1)})),
                    fmt::format("({})", fmt::join(terms, " + "))});
  }

  /// Returns a line that sets `name`, with a subscript, equal to a value.
  [[nodiscard]] std::string equation(const std::string& name, u64 index,
                                     const std::string& value) const {
    return latex_ ? fmt::format("\\[ {}_{{{}}} = {} \\]\n", name, index, value)
                  : fmt::format("{}_{} = {}\n", name, index, value);
  }

  [[nodiscard]] std::string comment(const std::string& text) const {
    return (latex_ ? "% " : "# ") + text + "\n";
  }

 private:
  bool latex_;
};

io::Json expression_json(const TreeExpression& e, const std::string& variable) {
  return io::Json::object()
      .set("text", e.text(variable))
      .set("power", e.power)
      .set("numerator", e.numerator)
      .set("divisor", e.divisor)
      .set("pole", e.pole)
      .set("logarithm", e.logarithm);
}

Format formula_format(const Output& output) {
  return resolve_format(output, {Format::text, Format::latex, Format::json});
}

std::string wright_json(const WrightFunction& function) {
  return io::Json::result("wright")
      .set("k", function.k)
      .set("W", expression_json(function.w, "T"))
      .set("f", expression_json(function.f, "t"))
      .set("b", function.b)
      .set("c", function.c)
      .set("asymptotic", function.asymptotic)
      .document();
}

}  // namespace

std::string render(const MomentFormula& formula, const Output& output) {
  const Format format = formula_format(output);
  const Notation notation(format == Format::latex);
  if (format != Format::json) {
    return notation.comment(fmt::format("The falling factorial moment of d of order {}, for "
                                        "{} <= n < m; 0 for smaller n. Q is (5.2).",
                                        formula.order, formula.shift)) +
           notation.equation("M", formula.order, notation.formula(formula));
  }
  return io::Json::result("formula")
      .set("order", formula.order)
      .set("text", notation.formula(formula))
      .set("shift", formula.shift)
      .set("factor", formula.factor)
      .set("terms", formula.terms)
      .document();
}

std::string render(const WrightFunction& function, const Output& output) {
  const Format format = formula_format(output);
  if (format == Format::json) return wright_json(function);
  const u64 k = function.k;
  const Notation notation(format == Format::latex);
  std::string text =
      notation.comment(fmt::format(
          "W_{0} of (4.1) in the tree function T, and the coefficient of w^{0} in f(w,t) of (4.4).",
          k)) +
      notation.equation("W", k, notation.expression(function.w, "T")) +
      notation.equation("f", k, notation.expression(function.f, "t"));
  if (k >= 2) {
    text += notation.comment(fmt::format("Wright's constants: W_{} = b/(1-T)^{} - c/(1-T)^{} + ...",
                                         k, 3 * k - 3, 3 * k - 4)) +
            notation.equation("b", k - 1, notation.fraction(function.b.back())) +
            notation.equation("c", k - 1, notation.fraction(function.c.back()));
  }
  return text +
         notation.comment(fmt::format(
             "About {} v^(v - 2 + {}/2) connected graphs have v vertices and v - 1 + {} edges.",
             function.asymptotic.text, 3 * k, k));
}

}  // namespace linprobe::formats

std::string linprobe::TreeExpression::text(const std::string& variable) const {
  return formats::Notation(false).expression(*this, variable);
}
