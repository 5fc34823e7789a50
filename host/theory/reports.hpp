#pragma once

#include <linprobe/theory.hpp>

namespace linprobe::theory {

std::string moments_json(const Moments& moments);
std::string wright_json(const WrightFunction& function);

}  // namespace linprobe::theory
