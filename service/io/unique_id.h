#ifndef SERVICE_IO_UNIQUE_ID_H_
#define SERVICE_IO_UNIQUE_ID_H_

#include <string>

namespace loudmill {

// 24 hexadecimal digits that no other process or machine makes. Later ones sort
// after earlier ones, as far as the clocks agree.
std::string NewUniqueId();

}  // namespace loudmill

#endif  // SERVICE_IO_UNIQUE_ID_H_
