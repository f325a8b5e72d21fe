"""What the scanning speller says to the person who writes."""

WORDING = {
    "en": {
        "instructions": "The rows light up in turn. Use the switch when the row with your key is lit, and again "
        "when the key is.\n\nTo leave a wrong row, use the switch when it turns red, or wait.",
        "baseline": "Keep your eyes open and relax.\nThe switch is getting ready.",
        "copy": "Copy:",
        "back": "Leave this row",
        "paused": "Paused\n\nTo go on, use the switch while the light is green.",
        "again": "Paused\n\nOnce more, while the light is green.",
        "finish": "Finish?\n\nUse the switch while the light is green, or wait to go on writing.",
        "end": "Finished. Thank you.",
    },
    "es": {
        "instructions": "Las filas se iluminan por turnos. Active el interruptor cuando se ilumine la fila de su "
        "tecla, y otra vez cuando se ilumine la tecla.\n\nPara salir de una fila equivocada, actívelo cuando se "
        "ponga roja, o espere.",
        "baseline": "Mantenga los ojos abiertos y relájese.\nEl interruptor se está preparando.",
        "copy": "Copie:",
        "back": "Salir de esta fila",
        "paused": "En pausa\n\nPara seguir, active el interruptor con la luz verde.",
        "again": "En pausa\n\nOtra vez, con la luz verde.",
        "finish": "¿Terminar?\n\nActive el interruptor con la luz verde, o espere para seguir escribiendo.",
        "end": "Hemos terminado. Gracias.",
    },
    "pt": {
        "instructions": "As linhas acendem uma de cada vez. Use o acionador quando acender a linha da sua tecla, e "
        "de novo quando acender a tecla.\n\nPara sair de uma linha errada, use-o quando ela ficar vermelha, ou espere.",
        "baseline": "Mantenha os olhos abertos e relaxe.\nO acionador está sendo preparado.",
        "copy": "Copie:",
        "back": "Sair desta linha",
        "paused": "Em pausa\n\nPara continuar, use o acionador com a luz verde.",
        "again": "Em pausa\n\nMais uma vez, com a luz verde.",
        "finish": "Terminar?\n\nUse o acionador com a luz verde, ou espere para continuar escrevendo.",
        "end": "Terminamos. Obrigado.",
    },
}
