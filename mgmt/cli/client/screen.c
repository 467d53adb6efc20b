#include "mgmt/cli/client/screen.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "mgmt/cli/client/exchange.h"
#include "mgmt/cli/client/field.h"

/* ECMA-48, with xterm's second screen and DEC's hidden cursor. */
#define ENTER "\033[?1049h\033[?25l"
#define LEAVE "\033[?25h\033[?1049l"
#define GO_TO_LINE "\033[%u;1H"
#define ERASE_LINE "\033[2K"

static volatile sig_atomic_t is_entered;
static bool has_keyboard;
static struct termios cooked;
static void (*redraw)(void);

static void send_control(const char *sequence)
{
	ssize_t sent UNUSED = write(STDOUT_FILENO, sequence, strlen(sequence));
}

static void take_terminal(void)
{
	struct termios raw = cooked;

	raw.c_lflag &= ~(ICANON | ECHO);
	raw.c_cc[VMIN] = raw.c_cc[VTIME] = 0;
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &raw);
	send_control(ENTER);
	is_entered = true;
}

void screen_leave(void)
{
	if (!is_entered)
		return;
	is_entered = false;
	send_control(LEAVE);
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &cooked);
}

static void on_resize(int number UNUSED)
{
}

/* Has the signal do what it would have done. Only a suspension comes back from that. */
static void on_departure(int number)
{
	struct sigaction handler;
	int cause = errno;

	screen_leave();
	sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, &handler);
	raise(number);
	sigaction(number, &handler, NULL);
	take_terminal();
	errno = cause;
}

static void attend(void)
{
	char keys[64];
	ssize_t count = has_keyboard ? read(STDIN_FILENO, keys, sizeof keys) : 0;

	if ((has_keyboard && !isatty(STDIN_FILENO)) || (count > 0 && memchr(keys, 'q', count)))
		exchange_interrupt();
	else
		redraw();
}

bool screen_enter(void (*draw)(void))
{
	struct sigaction departure = {.sa_handler = on_departure,
				      .sa_flags = SA_NODEFER | SA_RESTART};

	if (!isatty(STDOUT_FILENO) || strcmp(getenv("TERM") ?: "dumb", "dumb") == 0)
		return false;
	has_keyboard = tcgetattr(STDIN_FILENO, &cooked) == 0;
	redraw = draw;
	sigaction(SIGWINCH, &(struct sigaction){.sa_handler = on_resize, .sa_flags = SA_RESTART},
		  NULL);
	sigaction(SIGTSTP, &departure, NULL);
	sigaction(SIGQUIT, &departure, NULL);
	sigaction(SIGHUP, &departure, NULL);
	exchange_watch(has_keyboard ? STDIN_FILENO : -1, attend);
	take_terminal();
	return true;
}

static struct winsize screen_size(void)
{
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || !size.ws_row || !size.ws_col)
		size = (struct winsize){.ws_row = 24, .ws_col = 80};
	return size;
}

unsigned screen_height(void)
{
	return screen_size().ws_row;
}

void screen_show(const char *lines)
{
	struct winsize size = screen_size();

	for (unsigned number = 1; number <= size.ws_row; number++) {
		int columns = size.ws_col;
		size_t whole = strcspn(lines, "\n"), fitting = text_fit(lines, &columns);

		printf(GO_TO_LINE ERASE_LINE "%.*s", number,
		       (int)(fitting < whole ? fitting : whole), lines);
		lines += whole + (lines[whole] == '\n');
	}
	fflush(stdout);
}
