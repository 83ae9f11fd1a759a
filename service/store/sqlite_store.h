#ifndef SERVICE_STORE_SQLITE_STORE_H_
#define SERVICE_STORE_SQLITE_STORE_H_

#include <memory>

#include "service/store/database.h"
#include "service/store/store.h"

namespace loudmill {

std::unique_ptr<Store> OpenSqliteStore(std::shared_ptr<Database> database);

}  // namespace loudmill

#endif  // SERVICE_STORE_SQLITE_STORE_H_
