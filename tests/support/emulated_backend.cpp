#include "support/emulated_platform.hpp"

#include "cuda/device_backend.hpp"

namespace linprobe::kernels::emulated {

std::unique_ptr<Backend> make_backend(const Device& device) {
  return std::make_unique<DeviceBackend>(device, device.name);
}

std::vector<u32> piece_values(const TableShape& shape, u32 prime) {
  const PrimeTables tables(shape, prime);
  std::vector<u32> workspace(shape.layout.size);
  std::vector<u32> values(shape.value_words());
  Stream(Device{}).launch(
      PointKernel<false>{shape, tables.view(), 0, 0, 1, workspace.data(), values.data()}, 1,
      sizeof(u32) * WarpTeam::tile_words);
  return values;
}

}  // namespace linprobe::kernels::emulated
