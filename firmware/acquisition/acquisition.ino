// Samples the analog inputs of an Arduino Uno on a timer, and sends checked frames to
//
//     lslsuite outlet serial --board uno --port PORT
//
// A frame is A5 5A, a counter (2 bytes), 2 bytes for each channel, and the CRC-16/CCITT-FALSE of all
// that (2 bytes), each with its high byte first. The counter counts the timer's ticks, so a sample
// that could not be sent shows on the PC as a gap.
//
// Nothing here isolates a person from the mains: use a USB isolator, or a laptop on its battery.

#include <avr/sleep.h>
#include <util/crc16.h>

// After a change, give the outlet the same --channels, --rate or --baud.
#ifndef CHANNELS
#define CHANNELS 1  // From A0 on.
#endif
#ifndef RATE
#define RATE 250
#endif
#ifndef BAUD
#define BAUD 115200
#endif

const uint32_t TIMER_HZ = F_CPU / 8;
const uint8_t FRAME_BYTES = 6 + 2 * CHANNELS;
const uint8_t SLOTS = 16;

static_assert(CHANNELS >= 1 && CHANNELS <= 6, "An Uno has 6 analog inputs");
static_assert(TIMER_HZ / RATE <= 65536, "RATE must be at least 31");
static_assert(TIMER_HZ % RATE < TIMER_HZ / 1000, "The timer cannot keep this RATE within 0.1%");
static_assert(1UL * RATE * CHANNELS <= 7000, "The converter is too slow for this RATE and these CHANNELS");
static_assert(10UL * RATE * FRAME_BYTES <= BAUD * 0.95, "BAUD is too slow for this RATE and these CHANNELS");

struct Sample {
  uint16_t counter;
  uint16_t values[CHANNELS];
};

// The interrupts fill slots[head], and loop() empties slots[tail].
volatile Sample slots[SLOTS];
volatile uint8_t head = 0;
volatile uint8_t tail = 0;
uint8_t channel = 0;
uint16_t ticks = 0;

void convert(uint8_t input) {
  channel = input;
  ADMUX = _BV(REFS0) | input;  // The 5 V supply is the reference.
  ADCSRA |= _BV(ADSC);
}

ISR(TIMER1_COMPA_vect) {
  slots[head].counter = ticks++;
  convert(0);
}

ISR(ADC_vect) {
  slots[head].values[channel] = ADC;
  if (channel + 1 < CHANNELS) {
    convert(channel + 1);
  } else if ((head + 1) % SLOTS != tail) {
    head = (head + 1) % SLOTS;
  }
}

uint16_t sendWord(uint16_t value, uint16_t crc) {
  Serial.write(highByte(value));
  Serial.write(lowByte(value));
  return _crc_xmodem_update(_crc_xmodem_update(crc, highByte(value)), lowByte(value));
}

void setup() {
  Serial.begin(BAUD);
  set_sleep_mode(SLEEP_MODE_IDLE);

  noInterrupts();
  DIDR0 = _BV(CHANNELS) - 1;  // A digital input draws current at half the supply.
  ADCSRA = _BV(ADEN) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);  // 104 microseconds a channel.
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11);  // Count at TIMER_HZ, and start again at OCR1A.
  OCR1A = TIMER_HZ / RATE - 1;
  TCNT1 = 0;
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
  interrupts();
}

void loop() {
  while (tail != head) {
    uint16_t crc = sendWord(0xA55A, 0xFFFF);
    crc = sendWord(slots[tail].counter, crc);
    for (uint8_t input = 0; input < CHANNELS; input++) {
      crc = sendWord(slots[tail].values[input], crc);
    }
    sendWord(crc, 0);
    tail = (tail + 1) % SLOTS;
  }
  // Any interrupt ends the sleep, and the one behind millis() comes every millisecond.
  sleep_mode();
}
