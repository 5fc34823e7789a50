// One prime of an exact table on a device: the points, then the interpolation, then one transfer.

/// A block takes one root of unity through a range of cosets.
template <bool shared_workspace>
struct PointKernel {
  static constexpr int threads = tuning::point_threads;
  TableShape shape;
  PrimeView tables;
  int first_root;
  int first_coset;
  int end_coset;
  u32* global_workspace;
  u32* values;

  LINPROBE_KERNEL void operator()(Block<threads>& block) const {
    WarpTeam team(block, tables);
    u32* work = shared_workspace ? block.shared() + WarpTeam::tile_words
                                 : global_workspace + u64{block.index()} * u64(shape.layout.size);
    evaluate_points(team, shape, tables, first_root + static_cast<int>(block.index()), first_coset,
                    end_coset, work, values);
  }
};

/// Neighbouring threads take neighbouring columns, which keeps their accesses coalesced.
template <class Step>
struct RowsAndColumns {
  Step step;
  u32 columns;

  LINPROBE_KERNEL void operator()(u64 i) const {
    // No sheet has 2^32 words, and 32-bit division is much the cheaper.
    const auto index = static_cast<u32>(i);
    step(static_cast<int>(index / columns), static_cast<int>(index % columns));
  }
};

struct DeviceGrid {
  Stream& stream;

  template <class Step>
  void each(int rows, int columns, const Step& step) {
    for_each(stream, u64(rows) * u64(columns), RowsAndColumns<Step>{step, u32(columns)});
  }
};

class TablePipeline {
 public:
  void run(Stream& stream, const DeviceLimits& limits, const TableProblem& problem, u32 prime,
           std::span<u32> residues, const StopFlag& stop) {
    const TableShape shape = make_table_shape(problem, WarpTeam::block);
    const u64 fixed_bytes = table_workspace_bytes(shape);
    require_device_memory(fixed_bytes, limits);
    const PrimeTables host_tables(shape, prime);
    const PrimeView tables = host_tables.view(words_.copy_of(stream, host_tables.words()),
                                              twiddles_.copy_of(stream, host_tables.twiddles()));
    u32* values = values_.zeroed(stream, shape.value_words());
    evaluate(stream, limits, limits.free_bytes - fixed_bytes, shape, tables, values, stop);
    DeviceGrid grid{stream};
    u32* result = residues_.reserve(shape.problem.coefficients());
    interpolate_table(grid, shape, tables, values,
                      coefficients_.zeroed(stream, shape.coefficient_words()), result);
    stream.download(result, residues);
  }

 private:
  void evaluate(Stream& stream, const DeviceLimits& limits, u64 spare_bytes,
                const TableShape& shape, const PrimeView& tables, u32* values,
                const StopFlag& stop) {
    constexpr u64 tile_bytes = sizeof(u32) * WarpTeam::tile_words;
    const u64 point_bytes = sizeof(u32) * u64(shape.layout.size);
    const bool in_shared = (tile_bytes + point_bytes) * tuning::least_resident_points <=
                           limits.shared_bytes_per_processor;
    u64 batch = u64(limits.processors) * tuning::point_blocks_per_processor;
    if (!in_shared) batch = lesser(batch, greater<u64>(spare_bytes / point_bytes, 1));
    const int roots = static_cast<int>(lesser(batch, u64(shape.coset_size)));
    u32* workspace = in_shared ? nullptr : workspace_.reserve(u64(roots) * u64(shape.layout.size));
    const int cosets =
        static_cast<int>(1 + limits.butterflies_per_block / (1 + point_work(shape).butterflies));

    for (int coset = 0; coset < shape.cosets; coset += cosets) {
      const int end = lesser(coset + cosets, shape.cosets);
      for (int root = 0; root < shape.coset_size; root += roots) {
        const int blocks = lesser(roots, shape.coset_size - root);
        if (in_shared) {
          stream.launch(PointKernel<true>{shape, tables, root, coset, end, nullptr, values}, blocks,
                        tile_bytes + point_bytes);
        } else {
          stream.launch(PointKernel<false>{shape, tables, root, coset, end, workspace, values},
                        blocks, tile_bytes);
        }
      }
      if (end < shape.cosets) stream.wait();
      throw_if_stopped(stop);
    }
  }

  DeviceArray<u32> words_;
  DeviceArray<Twiddle> twiddles_;
  DeviceArray<u32> workspace_;
  DeviceArray<u32> values_;
  DeviceArray<u32> coefficients_;
  DeviceArray<u32> residues_;
};
