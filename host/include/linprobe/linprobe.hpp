// linprobe computes the distribution of the total displacement in linear probing. This header
// includes the whole library. For example, this counts the hash sequences of 300 items in 1024
// cells by their total displacement:
//
//   auto table = linprobe::exact_distribution({.cells = 1024, .items = 300});
//
// docs/definitions.md defines the terms, and docs/cpp.md shows how to build a program. Equation
// numbers such as (2.4) refer to D. E. Knuth, "Linear Probing and Graphs".
#pragma once

#include <linprobe/bijections.hpp>
#include <linprobe/buckets.hpp>
#include <linprobe/check.hpp>
#include <linprobe/cluster.hpp>
#include <linprobe/common.hpp>
#include <linprobe/distribution.hpp>
#include <linprobe/exact.hpp>
#include <linprobe/machine.hpp>
#include <linprobe/probes.hpp>
#include <linprobe/simulation.hpp>
#include <linprobe/stored_table.hpp>
#include <linprobe/strings.hpp>
#include <linprobe/theory.hpp>
