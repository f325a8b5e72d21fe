// Serial to RC pulses, for `lslsuite actuator robot --driver bridge`. Arduino Uno; needs no library.
//
// Pin 9 is the left wheel and pin 10 the right: a pulse every 20 ms, 1500 us at rest, 1000 to 2000 us in all.
// The LED is lit while the PC is in control. Feed the pulses to two channels of the radio link, with no mixing. A
// transmitter's trainer port needs a PWM-to-PPM encoder between.
//
// The protocol is ours, at 9600 baud, 8N1. A frame is nine bytes, big-endian:
//
//     Bytes   PC to bridge                             Bridge to PC, every 50 ms
//     0       A5                                       5A
//     1       left wheel, -100 to 100 %                version, 1
//     2       right wheel                              1 if locked
//     3-6     the latest clock heard from the bridge   its clock, in ms
//     7-8     CRC-16 of bytes 0 to 6 (polynomial 1021, start FFFF)
//
// A damaged frame is ignored, and so is a late one unless it says rest. The PC disarms when it sees the bridge
// locked. If this loop hangs, the watchdog restarts it after about 0.12 s.

#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>
#include <util/crc16.h>

const long BAUD = 9600;
const int NEUTRAL_US = 1500, US_PER_PERCENT = 5;
const unsigned long TIMEOUT_MS = 500;  // Without a valid frame for this long, go to neutral and lock.
const unsigned long MAX_AGE_MS = 300;  // A frame that returns an older clock was held up on the way.
const unsigned long REPORT_MS = 50;

const byte VERSION = 1, DRIVE = 0xA5, REPORT = 0x5A, FRAME_BYTES = 9;
const byte LEFT_PIN = 9, RIGHT_PIN = 10;
const unsigned int TICKS_PER_US = 2, PERIOD_US = 20000;

byte received[FRAME_BYTES];  // The latest bytes. Sliding over them finds the next frame after any noise.
bool locked = true;          // Only a frame of rest unlocks, so the wheels never resume at speed.
unsigned long obeyedAt, reportedAt;
volatile unsigned int leftTicks, rightTicks;

// The left pulse, the right pulse, then the rest of the period. The processor makes every edge, so if it stops,
// the pulses stop too; a hardware PWM would run on.
ISR(TIMER1_COMPA_vect) {
  static byte phase;
  static unsigned int used;
  digitalWrite(LEFT_PIN, phase == 0);
  digitalWrite(RIGHT_PIN, phase == 1);
  unsigned int ticks = phase == 0 ? leftTicks : phase == 1 ? rightTicks : PERIOD_US * TICKS_PER_US - used;
  OCR1A += ticks;
  used = phase == 2 ? 0 : used + ticks;
  phase = (phase + 1) % 3;
}

void drive(int leftPercent, int rightPercent) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    leftTicks = (NEUTRAL_US + US_PER_PERCENT * leftPercent) * TICKS_PER_US;
    rightTicks = (NEUTRAL_US + US_PER_PERCENT * rightPercent) * TICKS_PER_US;
  }
}

uint16_t crc(const byte *data, byte count) {
  uint16_t sum = 0xFFFF;
  while (count--) sum = _crc_xmodem_update(sum, *data++);
  return sum;
}

void obey(const byte *frame) {
  int left = (int8_t)frame[1], right = (int8_t)frame[2];
  unsigned long clock = 0;
  for (byte i = 3; i < 7; i++) clock = clock << 8 | frame[i];
  bool fresh = millis() - clock <= MAX_AGE_MS;
  if (left == 0 && right == 0) {
    drive(0, 0);  // A stop counts whatever its age.
    if (!fresh) return;
    locked = false;
  } else if (fresh && !locked && abs(left) <= 100 && abs(right) <= 100) {
    drive(left, right);
  } else {
    return;
  }
  obeyedAt = millis();
}

void report() {
  reportedAt = millis();
  byte frame[FRAME_BYTES] = {REPORT, VERSION, locked};
  for (byte i = 0; i < 4; i++) frame[3 + i] = reportedAt >> (24 - 8 * i);
  uint16_t sum = crc(frame, FRAME_BYTES - 2);
  frame[7] = highByte(sum);
  frame[8] = lowByte(sum);
  Serial.write(frame, FRAME_BYTES);
}

void setup() {
  wdt_enable(WDTO_120MS);  // If loop() hangs, restart at neutral.
  drive(0, 0);
  pinMode(LEFT_PIN, OUTPUT);
  pinMode(RIGHT_PIN, OUTPUT);
  pinMode(LED_BUILTIN, OUTPUT);
  TCCR1A = 0;
  TCCR1B = _BV(CS11);  // Run freely, at 2 MHz.
  OCR1A = TCNT1 + 1000;
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
  Serial.begin(BAUD);
}

void loop() {
  wdt_reset();
  if (!locked && millis() - obeyedAt >= TIMEOUT_MS) {
    drive(0, 0);
    locked = true;
  }
  if (Serial.available()) {  // One byte a turn, so that no flood can hold off the timeout.
    memmove(received, received + 1, FRAME_BYTES - 1);
    received[FRAME_BYTES - 1] = Serial.read();
    if (received[0] == DRIVE && crc(received, FRAME_BYTES) == 0) obey(received);
  } else {
    sleep_mode();
  }
  if (millis() - reportedAt >= REPORT_MS) report();
  digitalWrite(LED_BUILTIN, !locked);
}
