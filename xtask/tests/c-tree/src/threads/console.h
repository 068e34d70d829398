int lines_printed;

void send (unsigned short port, unsigned char byte);
void print (const char *text);
