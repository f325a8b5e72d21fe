// A gripper and its arm, for `lslsuite actuator gripper`. Arduino Uno; needs no library.
//
// Byte 1 opens the jaw and byte 2 closes it, as Asimbaya and Suasnavas published. Bytes 3 to 6 are ours: each turns
// a joint by one step, so the arm stands still as soon as the bytes stop. Any other byte is ignored.
//
// The jaw's servo is on pin 9, the horizontal one on 10 and the vertical one on 11. The LED on pin 2 lights while the
// jaw is open. Set your arm's limits below. After a reset a servo is limp, and a joint's first step takes it to about
// 90 degrees at full speed. Power the servos separately. An HC-06 goes on pins 0 and 1, with its input divided down to
// 3.3 V; unplug it to upload.

#include <avr/sleep.h>
#include <util/atomic.h>

enum Joint : byte { JAW, HORIZONTAL, VERTICAL, JOINTS };
enum Order : byte { OPEN = 1, CLOSE, LEFT, RIGHT, UP, DOWN };

const long BAUD = 9600;
const byte SERVO_PINS[JOINTS] = {9, 10, 11}, LED_PIN = 2;
const int OPEN_DEGREES = 90, CLOSED_DEGREES = 180;
const int STEP_DEGREES = 2, LOWEST_DEGREES = 20, HIGHEST_DEGREES = 160;
const unsigned long STEP_MS = 25;  // Steps that come faster were held up on the way, and are dropped.
const int US_AT_0 = 544, US_AT_180 = 2400;  // As in Arduino's Servo library.
const unsigned int TICKS_PER_US = 2, SLOT_US = 5000, SLOTS = 4;

int angles[JOINTS] = {CLOSED_DEGREES, 90, 90};
volatile unsigned int widths[SLOTS];  // In ticks. 0 until a servo's first order, so that a reset moves nothing.
unsigned long steppedAt;

// Each servo has a slot of the 20 ms period, which begins with its pulse.
ISR(TIMER1_COMPA_vect) {
  static byte slot;
  static unsigned int pulse;
  if (!pulse && widths[slot]) {
    digitalWrite(SERVO_PINS[slot], HIGH);
    pulse = widths[slot];
    OCR1A += pulse;
    return;
  }
  if (pulse) digitalWrite(SERVO_PINS[slot], LOW);
  OCR1A += SLOT_US * TICKS_PER_US - pulse;
  pulse = 0;
  slot = (slot + 1) % SLOTS;
}

void turnTo(byte joint, int angle) {
  angles[joint] = angle;
  unsigned int ticks = map(angle, 0, 180, US_AT_0, US_AT_180) * TICKS_PER_US;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { widths[joint] = ticks; }
}

void turnBy(byte joint, int angle) {
  bool burst = millis() - steppedAt < STEP_MS;
  steppedAt = millis();
  if (!burst) turnTo(joint, constrain(angles[joint] + angle, LOWEST_DEGREES, HIGHEST_DEGREES));
}

void obey(byte order) {
  switch (order) {
    case OPEN:
    case CLOSE:
      turnTo(JAW, order == OPEN ? OPEN_DEGREES : CLOSED_DEGREES);
      digitalWrite(LED_PIN, order == OPEN);
      break;
    case LEFT:
    case RIGHT:
      turnBy(HORIZONTAL, order == LEFT ? STEP_DEGREES : -STEP_DEGREES);
      break;
    case UP:
    case DOWN:
      turnBy(VERTICAL, order == UP ? STEP_DEGREES : -STEP_DEGREES);
      break;
  }
}

void setup() {
  for (byte pin : SERVO_PINS) pinMode(pin, OUTPUT);
  pinMode(LED_PIN, OUTPUT);
  TCCR1A = 0;
  TCCR1B = _BV(CS11);  // Run freely, at 2 MHz.
  OCR1A = TCNT1 + 1000;
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
  Serial.begin(BAUD);
}

void loop() {
  if (Serial.available()) {
    obey(Serial.read());
  } else {
    sleep_mode();
  }
}
