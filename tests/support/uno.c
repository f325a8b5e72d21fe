/* An Arduino Uno in simavr, for firmware.py.
 *
 * usage: uno ELF SECONDS PTY_FD SCRIPT WAVE WAVE_RATE WAVE_CHANNELS
 *
 * With a pty (PTY_FD >= 0) it keeps in step with real time until its standard input ends. Without one it runs
 * SECONDS as fast as it can. SCRIPT has a line "seconds byte" for each byte to receive. WAVE holds rows of
 * uint16 millivolts for A0, A1..., played in a loop. Each event is a line "kind value seconds monotonic_seconds".
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>

#define HZ 16000000
#define TICK (HZ / 500)
enum { RECEIVED = 100, SENT = 101 }; /* Lower kinds are the Uno's digital pins. */

static avr_t *avr;
static int pty, uart_full, levels[14];
static FILE *script;
static double script_time, wave_rate;
static int script_byte = -1, wave_channels;
static uint16_t *wave;
static long wave_rows;

static double simulated(void) { return (double)avr->cycle / HZ; }

static double monotonic(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static void trace(int kind, int value) { printf("%d %d %.7f %.4f\n", kind, value, simulated(), monotonic()); }

static void on_pin(avr_irq_t *irq, uint32_t value, void *param) {
    int pin = (intptr_t)param, level = value & 1;
    if (levels[pin] != level) trace(pin, levels[pin] = level);
}

static void on_sent(avr_irq_t *irq, uint32_t value, void *param) {
    uint8_t byte = value;
    trace(SENT, byte);
    if (pty >= 0 && write(pty, &byte, 1) < 0) return; /* Nobody reads, so it is lost, as on a wire. */
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *full) { uart_full = full != NULL; }

static void on_conversion(avr_irq_t *irq, uint32_t value, void *param) {
    uint16_t *row = wave + (long)(simulated() * wave_rate) % wave_rows * wave_channels;
    for (int input = 0; input < wave_channels; input++)
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + input), row[input]);
}

static avr_irq_t *uart(int line) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), line); }

static int next_byte(void) {
    uint8_t byte;
    if (script_byte < 0 && fscanf(script, "%lf %d", &script_time, &script_byte) != 2) script_byte = -1;
    if (script_byte >= 0 && script_time <= simulated()) {
        byte = script_byte;
        script_byte = -1;
        return byte;
    }
    return pty >= 0 && read(pty, &byte, 1) == 1 ? byte : -1;
}

static void receive(void) {
    for (int byte; !uart_full && (byte = next_byte()) >= 0;) {
        trace(RECEIVED, byte);
        avr_raise_irq(uart(UART_IRQ_INPUT), byte);
    }
}

static void load_wave(const char *path) {
    FILE *file = fopen(path, "rb");
    fseek(file, 0, SEEK_END);
    wave_rows = ftell(file) / sizeof *wave / wave_channels;
    wave = malloc(ftell(file));
    rewind(file);
    wave_rows = fread(wave, sizeof *wave * wave_channels, wave_rows, file);
    fclose(file);
}

static void never_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

static void log_errors(avr_t *avr, const int level, const char *format, va_list arguments) {
    if (level == LOG_ERROR) vfprintf(stderr, format, arguments);
}

static void wire(void) {
    uint32_t flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_sent, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, &uart_full);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
    for (intptr_t pin = 2; pin < 14; pin++) {
        avr_irq_t *irq = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(pin < 8 ? 'D' : 'B'), pin % 8);
        avr_irq_register_notify(irq, on_pin, (void *)pin);
    }
}

int main(int count, char **arguments) {
    static elf_firmware_t firmware;
    avr_global_logger_set(log_errors);
    if (count != 8 || elf_read_firmware(arguments[1], &firmware)) return 2;
    double seconds = atof(arguments[2]);
    pty = atoi(arguments[3]);
    script = fopen(arguments[4], "r");
    wave_rate = atof(arguments[6]);
    wave_channels = atoi(arguments[7]);
    load_wave(arguments[5]);

    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = HZ;
    firmware.vcc = firmware.avcc = firmware.aref = 5000;
    avr_load_firmware(avr, &firmware);
    avr->sleep = never_sleep;
    wire();
    if (pty >= 0) {
        fcntl(pty, F_SETFL, O_NONBLOCK);
        fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);
    }

    double start = monotonic();
    while (simulated() < seconds) {
        for (avr_cycle_count_t end = avr->cycle + TICK; avr->cycle < end;) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed) {
                fprintf(stderr, "the sketch halted or crashed after %.3f s\n", simulated());
                return 1;
            }
        }
        if (pty >= 0) {
            char byte;
            if (read(STDIN_FILENO, &byte, 1) == 0) break;
            fflush(stdout);
            double ahead = start + simulated() - monotonic();
            if (ahead > 0) usleep(ahead * 1e6);
        }
        receive();
    }
    return 0;
}
