// Reads a parking sequence, a tree or a graph from text.
#pragma once

#include "theory/correspondence.hpp"

namespace linprobe::formats {

/// Throws InputError if the text does not hold exactly one object of the kind that the request
/// names. Adds a remark for each choice that the reading had to make.
theory::GivenObject read_object(const BijectionRequest& request, std::vector<std::string>& remarks);

}  // namespace linprobe::formats
