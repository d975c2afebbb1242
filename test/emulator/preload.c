// Stands in for the kernel's spidev, sysfs GPIO and IIO, beneath unmodified programs. Load it with LD_PRELOAD.
// Their paths are moved under $VIRGA_EMULATOR. Reads go to the files there. Writes and SPI transfers go to the model
// in kernel.ts, over a socket: a line of "verb path a b length", then the bytes; and back an errno, then the bytes.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
enum { MOST_FILES = 1024, PATH_BYTES = 256 };

static struct file {
  char path[PATH_BYTES];
  unsigned mode, speed_hz;
  int edges;
} files[MOST_FILES];

static struct file *file_of(int fd) { return fd >= 0 && fd < MOST_FILES && files[fd].path[0] ? &files[fd] : NULL; }

static int fail(int code) {
  errno = code;
  return -1;
}

static const char *moved(const char *path, char *buffer) {
  static const char *const prefixes[] = {"/dev/spidev", "/dev/iio:", "/sys/class/gpio", "/sys/bus/iio", "/sys/module/spidev"};
  for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++) {
    if (strncmp(path, prefixes[i], strlen(prefixes[i])) != 0) continue;
    snprintf(buffer, 2 * PATH_BYTES, "%s%s", getenv("VIRGA_EMULATOR"), path);
    return buffer;
  }
  return path;
}

static int dial(void) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  snprintf(address.sun_path, sizeof address.sun_path, "%s/socket", getenv("VIRGA_EMULATOR"));
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  connect(fd, (struct sockaddr *)&address, sizeof address);
  return fd;
}

static int send_all(int fd, const char *bytes, size_t length) {
  while (length > 0) {
    ssize_t sent = send(fd, bytes, length, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return 0;
    if (sent > 0) bytes += sent, length -= sent;
  }
  return 1;
}

static int receive_all(int fd, char *bytes, size_t length) {
  while (length > 0) {
    ssize_t got = recv(fd, bytes, length, 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return 0;
    if (got > 0) bytes += got, length -= got;
  }
  return 1;
}

static int call(int fd, const char *verb, const struct file *file, const void *out, size_t length, void *in) {
  char line[2 * PATH_BYTES], code = EIO;
  int size = snprintf(line, sizeof line, "%s %s %u %u %zu\n", verb, file->path, file->mode, file->speed_hz, length);
  if (!send_all(fd, line, size) || !send_all(fd, out, length) || !receive_all(fd, &code, 1)) return fail(EIO);
  if (code != 0) return fail(code);
  return in && !receive_all(fd, in, length) ? fail(EIO) : (int)length;
}

static int line_to_model(void) {
  static __thread int fd = -1;
  return fd < 0 ? (fd = dial()) : fd;
}

int open64(const char *path, int flags, ...) {
  va_list more;
  va_start(more, flags);
  int mode = va_arg(more, int);
  va_end(more);
  char buffer[2 * PATH_BYTES];
  const char *real = moved(path, buffer);
  int fd = REAL(open64)(real, real == path ? flags : flags & ~(O_CREAT | O_TRUNC), mode);
  if (fd >= 0 && fd < MOST_FILES) {
    files[fd] = (struct file){.edges = -1};
    if (real != path) snprintf(files[fd].path, PATH_BYTES, "%s", path);
  }
  return fd;
}
int open(const char *path, int flags, ...) __attribute__((alias("open64")));

int access(const char *path, int mode) {
  char buffer[2 * PATH_BYTES];
  return REAL(access)(moved(path, buffer), mode);
}

int scandir64(const char *path, struct dirent64 ***list, int (*keep)(const struct dirent64 *),
              int (*compare)(const struct dirent64 **, const struct dirent64 **)) {
  char buffer[2 * PATH_BYTES];
  return REAL(scandir64)(moved(path, buffer), list, keep, compare);
}

// libuv closes files by a bare system call, so a number that comes back as a socket or a pipe must be told apart.
static struct file *live_file_of(int fd) {
  struct file *file = file_of(fd);
  if (!file) return NULL;
  char link[32], target[2 * PATH_BYTES] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  if (readlink(link, target, sizeof target - 1) > 0 && strstr(target, getenv("VIRGA_EMULATOR"))) return file;
  file->path[0] = 0;
  return NULL;
}

ssize_t write(int fd, const void *bytes, size_t length) {
  struct file *file = live_file_of(fd);
  return file ? call(line_to_model(), "write", file, bytes, length, NULL) : REAL(write)(fd, bytes, length);
}

ssize_t pwrite64(int fd, const void *bytes, size_t length, off64_t offset) {
  return live_file_of(fd) ? write(fd, bytes, length) : REAL(pwrite64)(fd, bytes, length, offset);
}

// As in sysfs, reading a value clears its interrupt.
ssize_t pread64(int fd, void *bytes, size_t length, off64_t offset) {
  struct file *file = live_file_of(fd);
  char edges[256];
  while (file && file->edges >= 0 && recv(file->edges, edges, sizeof edges, MSG_DONTWAIT) > 0) continue;
  return REAL(pread64)(fd, bytes, length, offset);
}

// sysfs signals an edge as EPOLLPRI on the value. Here it is a byte on a socket that is watched in its place.
int epoll_ctl(int poller, int operation, int fd, struct epoll_event *event) {
  struct file *file = live_file_of(fd);
  if (!file) return REAL(epoll_ctl)(poller, operation, fd, event);
  if (operation == EPOLL_CTL_DEL) {
    close(file->edges);
    file->edges = -1;
    return 0;
  }
  file->edges = dial();
  if (call(file->edges, "watch", file, "", 0, NULL) < 0) return -1;
  return REAL(epoll_ctl)(poller, operation, file->edges, &(struct epoll_event){EPOLLIN, event->data});
}

int ioctl(int fd, unsigned long request, ...) {
  va_list more;
  va_start(more, request);
  void *argument = va_arg(more, void *);
  va_end(more);
  struct file *file = _IOC_TYPE(request) == SPI_IOC_MAGIC ? live_file_of(fd) : NULL;
  if (!file) return REAL(ioctl)(fd, request, argument);

  unsigned char *byte = argument;
  struct spi_ioc_transfer *transfer = argument;
  switch (request) {
    case SPI_IOC_RD_MODE: return *byte = file->mode, 0;
    // A Raspberry Pi's controller has neither LSB-first nor words of other than 8 bits.
    case SPI_IOC_WR_MODE: return *byte & SPI_LSB_FIRST ? fail(EINVAL) : (file->mode = *byte, 0);
    case SPI_IOC_RD_BITS_PER_WORD: return *byte = 8, 0;
    case SPI_IOC_WR_BITS_PER_WORD: return *byte == 8 || *byte == 0 ? 0 : fail(EINVAL);
    case SPI_IOC_RD_MAX_SPEED_HZ: return *(__u32 *)argument = file->speed_hz, 0;
    case SPI_IOC_WR_MAX_SPEED_HZ: return file->speed_hz = *(__u32 *)argument, 0;
    case SPI_IOC_MESSAGE(1):
      if (transfer->bits_per_word % 8 != 0) return fail(EINVAL);
      return call(line_to_model(), "transfer", file, (void *)transfer->tx_buf, transfer->len, (void *)transfer->rx_buf);
    default: return fail(ENOTTY);
  }
}
